"""Lines and events for the tests of the travelling-wave methods."""

import locator
from locator.documents.event import Event
from locator.documents.line import Line
from locator.simulation import Recorder, simulate

CURRENTS = Recorder(quantities="I")
OVERHEAD = ("overhead", 296.0)
CABLE = ("cable", 180.0)
EXACT = {"length_percent": 0, "velocity_percent": 0, "clock_us": 0.1}


def line_of(*sections, stations=None, tolerance=EXACT, **fields):
    """Each section is ((kind, velocity), km). By default West and East stand at the ends."""
    length_km = round(sum(km for _, km in sections), 6)
    return Line.parse(
        {
            "frequency_hz": 50,
            "sections": [{"kind": kind, "length_km": km, "velocity_km_per_ms": v} for (kind, v), km in sections],
            "stations": [{"name": n, "at_km": km} for n, km in (stations or {"West": 0, "East": length_km}).items()],
            "tolerance": tolerance,
        }
        | fields
    )


PLAIN = line_of((OVERHEAD, 100))
MIXED = line_of((OVERHEAD, 40), (CABLE, 9), (OVERHEAD, 21))


def analysed(line, fault, recorders=(CURRENTS,), grid=None, entries=None, stated=None, **changes):
    """Simulate on `line`, and analyse on `stated`. `entries` changes the recordings, by station."""
    event, files = simulate(line, fault, recorders, grid=grid)
    recordings = tuple(each.model_copy(update=(entries or {}).get(each.station, {})) for each in event.recordings)
    return locator.locate(event.model_copy(update={"recordings": recordings, "line": stated or line} | changes), files)


def result_of(*arguments, **options):
    return analysed(*arguments, **options).result


def typed(line, **times_us):
    arrivals = [{"station": name, "times_us": t if isinstance(t, list) else [t]} for name, t in times_us.items()]
    return locator.locate(Event.parse({"line": line, "arrivals": arrivals}))


def row(result, name):
    return next(each for each in result.methods if each.name == name)


def exhibit(analysis, method, title):
    work = next(each for each in analysis.workings.methods if each.name == method)
    return next(each for each in work.exhibits if each.title.startswith(title))


def holds(answer, km):
    return answer.interval_km[0] <= km <= answer.interval_km[1]


def warned(result, words):
    return any(words in warning for warning in result.warnings)
