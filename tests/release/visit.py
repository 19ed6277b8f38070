"""What a running server shows of its store, read over HTTP as a user or a program would."""

import base64
import csv
import hashlib
import html
import io
import json
import re

import numpy as np
import requests

from tests.support.deployment import fetch

PASSWORD = "kept-for-the-tests"
LISTS = ("lines", "events", "uploads", "analyses", "share-links")
# Beside the view that a figure opens on: all of it, coarsely, and a stretch down to single samples.
ZOOMS = ("?from_us=-1e6&to_us=1e6&width=300", "?from_us=20&to_us=180&levelled=on")
# These lay their rows out in pixels, so only their distances are data.
DRAWN_ALONG_THE_LINE = re.compile(r"/figures/(methods|route)")


class Visitor:
    def __init__(self, url, token, username):
        self.url, self._token = url, token
        self._session = requests.Session()
        self._session.trust_env = False
        self.get("/accounts/sign-in/")
        fields = {"username": username, "password": PASSWORD, "csrfmiddlewaretoken": self._session.cookies["csrftoken"]}
        self.signing_in = self._session.post(f"{url}/accounts/sign-in/", fields, allow_redirects=False, timeout=120)

    def get(self, path):
        return self._session.get(self.url + path, allow_redirects=False, timeout=120)

    def api(self, path):
        return fetch(f"{self.url}/api/{path}", headers={"Authorization": f"Bearer {self._token}"})

    def content(self, path):
        """What is at an address, in a form that does not depend on the server's port or on styling."""
        response = self.api(path.removeprefix("/api/")) if path.startswith("/api/") else self.get(path)
        assert response.status_code == 200, f"{path} answers {response.status_code}"
        if "/files/" in path:
            return hashlib.sha256(response.content).hexdigest()
        if "/figures/" in path:
            return _drawn(path, response.json())
        if path.endswith(".csv"):
            return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))
        if path.endswith(".kml"):
            return re.findall(r"<coordinates>(.*?)<", response.text)
        return json.loads(response.text.replace(self.url, ""))

    def figures_of(self, page):
        response = self.get(page)
        assert response.status_code == 200, f"{page} answers {response.status_code}"
        return re.findall(r'data-figure="([^"]+)"', response.text)

    def addresses(self, unsettled):
        """Every address that shows something of what is stored, but for one event that is still to be analysed."""
        for kind in LISTS:
            for row in self.content(f"/api/{kind}/")["results"]:
                if unsettled in (row["id"], row.get("event")):
                    continue
                yield f"/api/{kind}/{row['id']}/"
                if kind == "lines":
                    yield from (f"/lines/{row['id']}/{name}" for name in ("export/", "towers.csv"))
                if kind == "analyses":
                    yield from self._addresses_of_analysis(row)

    def _addresses_of_analysis(self, analysis):
        api, page = f"/api/analyses/{analysis['id']}/", f"/reports/{analysis['id']}/"
        yield f"{api}document/"
        yield from (f"{api}files/{sha256}/" for sha256 in analysis["files"].values())
        if analysis["state"] == "done":
            exports = (f"{page}report.{suffix}" for suffix in ("json", "csv", "kml"))
            yield from (export for export in exports if self.get(export).ok)
            for figure in self.figures_of(page):
                yield figure
                if re.search("waveforms|wavelets", figure):
                    yield from (figure + zoom for zoom in ZOOMS)


def report_shown(get, page):
    """What a report states apart from its waveforms: its distances, and the data of each figure."""
    response = get(page)
    assert response.status_code == 200, f"{page} answers {response.status_code}"
    words = html.unescape(re.sub(r"<[^>]+>", " ", response.text))
    figures = re.findall(r'data-figure="([^"]+)"', response.text)
    shown = {path: _drawn(path, get(path).json()) for path in figures if not re.search("waveforms|wavelets", path)}
    return {"distances": sorted(set(re.findall(r"(\d[\d.]*)\s+km\b", words))), **shown}


def _drawn(path, figure):
    axes = ("x",) if DRAWN_ALONG_THE_LINE.search(path) else ("x", "x0", "dx", "y", "r", "theta")
    drawn = [[_numbers(series.get(axis)) for axis in axes] for series in figure["data"]]
    if "/lattice/" in path:  # rays that set out at one instant come in any order
        drawn = [sorted(zip(x, y, strict=True), key=str) for x, _, _, y, _, _ in drawn]
    return sorted({hashlib.sha256(json.dumps(series).encode()).hexdigest()[:16] for series in drawn})


def _numbers(value):
    """Packed samples count to the bit. Numbers worked out for the figure count to six digits, and -0 is 0."""
    if isinstance(value, dict):
        return [each.hex() for each in np.frombuffer(base64.b64decode(value["bdata"]), value["dtype"]).tolist()]
    if isinstance(value, list):
        return [_numbers(each) for each in value]
    return f"{value:z.6g}" if isinstance(value, int | float) else value
