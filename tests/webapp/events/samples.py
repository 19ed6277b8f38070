"""Small files with known contents, and the evidence page as a user without scripts would work it."""

import io
import math
import zipfile
from html import unescape
from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile

from lines.models import create_line
from locator.documents.line import Line
from locator.documents.result import Result
from tests.support.samples import LINE
from webapp.analyses.models import Analysis, State
from webapp.events import intake
from webapp.events.models import Event

THREE_PHASES = ("VA", "VB", "VC", "IA", "IB", "IC")
TWO_BAYS = ("VA", "VB", "VC", "Hill IA", "Hill IB", "Hill IC", "Bay IA", "Bay IB", "Bay IC")


def new_line(name="Harbour", **changes):
    return create_line(Line.parse(LINE | {"name": name} | changes))


def event_at(line, km, title="", *, status="located", time=None, velocity=None, **marks):
    """An event whose verdict is `km` ± 0.5."""
    arrivals = [{"station": "North", "times_us": [Event.objects.count()]}]
    analysis = intake.create_event(line, {"arrivals": arrivals}, {}, None, title=title, **marks).analysis
    result = Result(
        status=status, distance_km=km, interval_km=(km - 0.5, km + 0.5), time=time, measured_velocity=velocity
    )
    Analysis.objects.filter(pk=analysis.pk).update(state=State.DONE, result=result.dump(), workings={})
    return analysis.event


def comtrade(stem, station="", channels=THREE_PHASES, *, seed=1, rate_hz=1000, day=14, frequency_hz=50):
    """A .cfg and its .dat. Another `seed` gives other samples under the same header."""
    head = [f"{station},relay,1999", f"{len(channels)},{len(channels)}A,0D"]
    head += [
        f"{number},{name},,,{'A' if 'I' in name else 'kV'},1,0,0,-32767,32767,1,1,P"
        for number, name in enumerate(channels, 1)
    ]
    head += [str(frequency_hz), "1", f"{rate_hz},60", *[f"{day}/03/2025,08:50:52.000000"] * 2, "ASCII", "1"]
    rows = [
        [
            row + 1,
            round(row * 1e6 / rate_hz),
            *(round(900 * math.sin(0.3 * row + n + seed)) for n in range(len(channels))),
        ]
        for row in range(60)
    ]
    data = "\n".join(",".join(map(str, row)) for row in rows)
    return {f"{stem}.cfg": "\n".join(head).encode(), f"{stem}.dat": data.encode()}


def both_ends(seed=1, channels=THREE_PHASES):
    return comtrade("n", "North", channels, seed=seed) | comtrade("s", "South", seed=-seed)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def send(client, files, url="/events/upload/"):
    pairs = list(files.items()) if isinstance(files, dict) else files
    parts = [SimpleUploadedFile("part", content) for _, content in pairs]
    return client.post(url, {"count": len(pairs), "paths": [name for name, _ in pairs], "files": parts})


class Controls(HTMLParser):
    """What the evidence form would send, and the name of each control by its label."""

    def __init__(self, html):
        super().__init__()
        self.values, self.names, self.options, self.open = {}, {}, {}, None
        self.feed(html[html.index('<form id="evidence"') :])

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name = given.get("name")
        if name and "aria-label" in given:
            self.names.setdefault(given["aria-label"], name)
        if tag == "input" and name and (given["type"] != "checkbox" or "checked" in given):
            self.values.setdefault(name, []).append(given.get("value", "on" * (given["type"] == "checkbox")))
        elif tag == "select":
            self.select = name
        elif tag == "option":
            self.open = given["value"]
            if "selected" in given or self.select not in self.values:
                self.values[self.select] = [given["value"]]

    def handle_data(self, text):
        if self.open is not None:
            self.options[self.select, text] = self.open
            self.open = None


class Sheet:
    """The evidence page. A control goes by its name or its label, and an option by its value or its text."""

    def __init__(self, client, url):
        self.client, self.url = client, url.partition("?")[0]
        self._show(client.get(url))

    @classmethod
    def of_upload(cls, client, files, line=None):
        return cls(client, send(client, files).json()["url"] + (f"?line={line.pk}" if line else ""))

    def __getitem__(self, control):
        return self.controls.values.get(self.controls.names.get(control, control), [""])[0]

    def stations(self):
        return [values[0] for name, values in self.controls.values.items() if name.endswith("-station")]

    def change(self, changes=(), **more):
        """Set some controls, and let the page be drawn again."""
        return self._show(self._post(dict(changes) | more))

    def add(self, files):
        answer = send(self.client, files, self.url.replace("evidence", "files")).json()
        self.change()
        return answer

    def submit(self, changes=(), **more):
        """The analysis, or None if the page came back."""
        response = self._post(dict(changes) | more | {"action": "analyse"})
        if response.status_code == 302:
            return Analysis.objects.get(pk=response.url.split("/")[-2])
        self._show(response)
        return None

    def _post(self, changes):
        names = {self.controls.names.get(control, control): value for control, value in changes.items()}
        chosen = {name: self.controls.options.get((name, str(value)), value) for name, value in names.items()}
        return self.client.post(self.url, self.controls.values | chosen)

    def _show(self, response):
        assert response.status_code == 200
        self.html = response.content.decode()
        self.text, self.controls = " ".join(unescape(self.html).split()), Controls(self.html)
        return self
