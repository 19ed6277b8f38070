"""A line, a fault on it, and a client that calls the API as a program does."""

import json
from functools import cache

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from locator.documents.line import Line
from locator.simulation import Fault, Recorder, simulate
from webapp.accounts.models import ApiToken

LINE = {
    "name": "Harbour",
    "sections": [{"kind": "overhead", "length_km": 60.0, "velocity_km_per_ms": 300.0}],
    "stations": [{"name": "North", "at_km": 0.0}, {"name": "Port", "at_km": 60.0}],
}
FAULT_KM = 21.0


def arrivals(first_us=0.0):
    """21 km take 70 µs, and the other 39 km take 130 µs."""
    return [{"station": "North", "times_us": [first_us + 70]}, {"station": "Port", "times_us": [first_us + 130]}]


@cache
def recorded():
    """North's .cfg and .dat, then Port's, by names that hold their station's."""
    return simulate(Line.parse(LINE), Fault(FAULT_KM), [Recorder(quantities="I", before_ms=0.5, after_ms=0.5)]).files


def as_file(name, content):
    return SimpleUploadedFile(name, content if isinstance(content, bytes) else json.dumps(content).encode())


def as_files(files):
    return [as_file(name, content) for name, content in files.items()]


class Api(Client):
    def __init__(self, user):
        token = ApiToken.issue(user, name="Tests")
        super().__init__(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token}"})

    def send(self, path, document, method="post"):
        return getattr(self, method)(path, json.dumps(document), content_type="application/json")

    def typed_event(self, first_us=0.0, **fields):
        return self.send("/api/events/", {"line": LINE, "arrivals": arrivals(first_us)} | fields).json()
