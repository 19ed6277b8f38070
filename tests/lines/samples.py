"""Lines for the tests, and a way to post a page's form as a browser would."""

from html.parser import HTMLParser

from lines.editing.editor import Editor
from lines.models import create_line
from locator.documents.line import Line

HARBOUR = {
    "version": 1,
    "name": "Harbour 220 kV",
    "frequency_hz": 50,
    "voltage_kv": 220,
    "sections": [
        {
            "name": "Hill",
            "kind": "overhead",
            "length_km": 41.2,
            "velocity_km_per_ms": 296.5,
            "r1_ohm_per_km": 0.06,
            "x1_ohm_per_km": 0.31,
            "c1_nf_per_km": 11.8,
        },
        {"name": "Bay", "kind": "cable", "length_km": 6.3},
    ],
    "stations": [{"name": "North", "at_km": 0, "delay_us": 0.4}, {"name": "Port", "at_km": 47.5}],
}
EVERYTHING = HARBOUR | {
    "system": "ac3",
    "stations": [
        {"name": "Port", "at_km": 47.498, "delay_us": 0.0, "voltage_transformer": "capacitive"},
        {"name": "Shore", "at_km": 41.2, "voltage_transformer": None},
        {"name": "North", "at_km": 0, "delay_us": -1e-7},
    ],
    "tolerance": {"clock_us": None, "length_percent": 0, "velocity_percent": 0.1 + 0.2},
    "towers": [{"name": "T2", "at_km": 9, "latitude": 53.4, "longitude": -3}, {"name": "T1", "at_km": 1}],
    "shunt_reactors": [{"at_km": 47.5, "mvar": 60, "neutral_ohm": 400}],
    "series_capacitors": [{"at_km": 10}],
    "taps": [{"name": "", "at_km": 20}],
    "parallel_circuits": [{"name": "No. 2", "from_km": 0, "to_km": 30, "same_buses": True, "x0m_ohm_per_km": 0.6}],
}
MILL = {
    "name": "Mill branch",
    "from_km": 31.5,
    "sections": [{"name": "Spur", "kind": "overhead", "length_km": 20}, {"kind": "cable", "length_km": 2.2}],
    "stations": [{"name": "Mill", "at_km": 22.2}],
    "towers": [{"name": "M1", "at_km": 4.8}, {"name": "M2", "at_km": 5.2}],
}
TEED = HARBOUR | {"branches": [MILL]}


def stored(document=HARBOUR):
    return create_line(Line.parse(document))


def chain(count, names="Station {}"):
    """A line of `count` stations, with a section of uneven length between each two."""
    lengths = [(12, 21, 3, 26, 40)[index % 5] for index in range(count - 1)]
    return {
        "name": "Chain",
        "sections": [{"kind": ("overhead", "cable")[index % 2], "length_km": km} for index, km in enumerate(lengths)],
        "stations": [{"name": names.format(index + 1), "at_km": sum(lengths[:index])} for index in range(count)],
    }


def typed(section=(), **fields):
    """The editor for a one-section line of 100 km, with these entries on top."""
    data = {"name": "Test", "sections-0-length": "100"}
    data |= {"stations-0-name": "A", "stations-0-place": "start", "stations-1-name": "B", "stations-1-place": "end"}
    data |= {f"sections-0-{name}": text for name, text in dict(section).items()}
    return Editor(data | {name.replace("__", "-"): text for name, text in fields.items()}, finished=True)


def errors_of(editor):
    return {form.add_prefix(name): " ".join(errors) for form in editor.forms for name, errors in form.errors.items()}


def fields_in(response):
    """What the page's form would post untouched."""
    reader = _FormReader()
    reader.feed(response.content.decode())
    return reader.fields


class _FormReader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.fields, self.select = {}, ""

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag == "select":
            self.select = given["name"]
        name = self.select if tag == "option" else given.get("name", "")
        if "__key__" in name:
            return
        if tag == "option" and ("selected" in given or name not in self.fields):
            self.fields[name] = given["value"]
        elif tag == "input" and given["type"] != "checkbox":
            self.fields[name] = given.get("value", "")
        elif tag == "input" and "checked" in given:
            self.fields[name] = "on"
