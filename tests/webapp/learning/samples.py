"""A line whose waves run 1 % slower than it states, and faults on it as time stamps."""

from lines.models import create_line
from locator.documents import Line
from webapp.events import intake

TRUE_KM_PER_MS = 294.0
LINE = {
    "name": "Long Moor",
    "sections": [{"kind": "overhead", "length_km": 200, "velocity_km_per_ms": 297}],
    "stations": [{"name": "North", "at_km": 0}, {"name": "South", "at_km": 200}],
    "tolerance": {"velocity_percent": 1.5},
}
PAST_KM = (15, 182, 31, 170)


def stamps(km):
    ways_km = {"North": km, "South": 200 - km}
    return {"arrivals": [{"station": name, "times_us": [1e3 * way / TRUE_KM_PER_MS]} for name, way in ways_km.items()]}


def add_fault(line, km, found=True, **marks):
    evidence = stamps(km) | ({"found_km": km, "found_within_km": 0.05} if found else {})
    return intake.create_event(line, evidence, {}, None, title=f"Fault at {km}", **marks).event


def line_with_a_past():
    line = create_line(Line.parse(LINE))
    for km in PAST_KM:
        add_fault(line, km)
    return line
