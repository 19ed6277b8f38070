"""Small events with a known answer: a fault 30 km along a line of 100 km."""

import uuid
from functools import cache

from locator.documents.line import Line
from locator.simulation import WAVES, Fault, simulate

FAULT_KM = 30
LINE = {
    "sections": [{"kind": "overhead", "length_km": 100, "velocity_km_per_ms": 296}],
    "stations": [{"name": "North", "at_km": 0}, {"name": "South", "at_km": 100}],
}


def typed_event(name="Line"):
    """Time stamps alone. Each call gives another line, so that no event repeats an earlier one."""
    arrivals = [{"station": "North", "times_us": [30 / 0.296]}, {"station": "South", "times_us": [70 / 0.296]}]
    return {"line": LINE | {"name": f"{name} {uuid.uuid4().hex}"}, "arrivals": arrivals}


def recorded_event(name="Line", seed=0):
    """The event document and both ends' COMTRADE files. Each seed gives other bytes."""
    event, files = _simulated(seed)
    return event.dump() | {"line": typed_event(name)["line"]}, dict(files)


@cache
def _simulated(seed):
    return simulate(Line.parse(LINE), Fault(km=FAULT_KM, type="AG"), [WAVES], seed=seed)
