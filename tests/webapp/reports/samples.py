"""Analyses made up from arithmetic alone, so that the report's tests do not rest on any method."""

import base64

import numpy as np

from lines.models import create_line
from locator.documents import analysis as located
from locator.documents.analysis import Maximum, MethodWork, Panel, Pick, StationWaves, Trace, Window, Workings
from locator.documents.event import Event as EventDocument
from locator.documents.exhibits import Arrow, Chart, Guide, PhasorDiagram, Series, Table
from locator.documents.line import Line
from locator.documents.result import Result
from webapp.analyses import traces
from webapp.analyses.models import Analysis, State
from webapp.events.models import Event, EventFile
from webapp.events.storage import digests, storing
from webapp.reports.report import Report

FILES = {"north.dat": bytes(range(256)), "far/port, 2.dat": b"port\r\n\x1a", "relay.dat": b"relay"}
# A fault at 30 km is 100 µs from North, and 200 + 50 µs from Port.
FRONTS_US = {"North": (100.0, 300.0), "Port": (250.0,)}


def line(**changes):
    """90 km overhead at 300 km/ms, then 10 km of cable at 200 km/ms. Its towers run due north, 400 m apart."""
    towers = [
        {"name": str(number + 1), "at_km": 0.4 * number, "latitude": 50 + 0.0036 * number, "longitude": 8.0}
        for number in range(226)
    ]
    document = {
        "name": "Harbour 220 kV",
        "frequency_hz": 50,
        "sections": [
            {"name": "Hill", "kind": "overhead", "length_km": 90, "velocity_km_per_ms": 300},
            {"name": "Bay", "kind": "cable", "length_km": 10, "velocity_km_per_ms": 200},
        ],
        "stations": [{"name": "North", "at_km": 0}, {"name": "Port", "at_km": 100}],
        "towers": towers,
    }
    return Line.parse(document | changes)


def result(**changes):
    document = {
        "status": "located",
        "distance_km": 30.123,
        "interval_km": [29.823, 30.423],
        "section": "Hill",
        "fault_type": "BG",
        "cable_probability": 0.001,
        "time": "2024-05-29T10:11:12.345678+00:00",
        "warnings": ["Port's clock is 3 h ahead of North's; the whole hours were removed."],
        "methods": [
            {"name": "two_ended_wave", "distance_km": 30.123, "interval_km": [29.823, 30.423], "used": True},
            {"name": "one_ended_phasor", "distance_km": 33.0, "interval_km": [28.0, 38.0], "notes": ["A note."]},
            {"name": "linear_fit", "skipped": "needs three stations or more"},
        ],
    }
    return Result.parse(document | changes)


def ambiguous():
    candidates = [
        {"distance_km": 95.0, "interval_km": [94.8, 95.2], "probability": 0.35, "section": "Bay"},
        {"distance_km": 30.123, "interval_km": [29.823, 30.423], "probability": 0.6, "section": "Hill"},
    ]
    return result(status="ambiguous", candidates=candidates, cable_probability=0.35, reason="Two echoes fit alike.")


def exhibits(text="Fit"):
    dots = Series(name=text, x=(1, 2, None, 4), y=(2, 4, None, 8), style="dots", labels=(text, "b", "", "d"))
    curve = Series(name="Line", x=(0, 5), y=(0, 10), style="dashed", tone="first")
    guides = (Guide(axis="x", at=3, label=text), Guide(axis="y", at=1, to=2, label="Band"))
    arrows = (Arrow(name=text, rms=127e3, unit="V", angle_deg=0, tone="A"),)
    arrows += (Arrow(name="IB", rms=3200, unit="A", angle_deg=-75, tone="B"),)
    return (
        Chart(title=text, x_title=f"{text} (km)", y_title="Time (µs)", series=(dots, curve), guides=guides),
        Table(title="Sections", columns=("Section", "D"), rows=((text, "0.33"), ("Bay", "-6")), chosen=(0,)),
        PhasorDiagram(title="Phasors", arrows=arrows),
    )


def fast(recording, station, fronts_us, samples=4000):
    """1 MHz from -1000 µs: currents that step at each front, and two scales that mark the steps."""
    time_us = np.arange(samples) - 1000.0
    steps = sum(1000.0 * (time_us >= front_us) for front_us in fronts_us)
    signals = [("current", f"I{phase}", share * steps) for phase, share in zip("ABC", (-0.5, 1, -0.4), strict=True)]
    signals += [("wavelet", f"{scale} µs", steps - np.roll(steps, scale) * (time_us > 0)) for scale in (2, 4)]
    panel = Panel(
        recording=recording,
        station=station,
        start_us=-1000,
        rate_hz=1e6,
        samples=samples,
        view_us=(-100, 900),
        clock_trusted=True,
        picks=tuple(Pick(order=order, time_us=time_us) for order, time_us in enumerate(fronts_us, 1)),
        maxima=tuple(Maximum(trace="2 µs", time_us=time_us, value=1000) for time_us in fronts_us),
    )
    return panel, [Trace(recording, group, name, "A", -1000, 1e6, values) for group, name, values in signals]


def slow(recording, station):
    """2 kHz from -100 ms."""
    angles = 2 * np.pi * 50 * np.arange(600) / 2000
    windows = (Window(kind="prefault", start_us=-6e4, end_us=-2e4), Window(kind="fault", start_us=2e4, end_us=6e4))
    stated = {"start_us": -1e5, "rate_hz": 2000, "samples": 600, "view_us": (-8e4, 1e5), "clock_trusted": False}
    return Panel(recording=recording, station=station, windows=windows, **stated), [
        Trace(recording, "voltage", f"V{phase}", "V", -1e5, 2000, 180e3 * np.cos(angles - turn * 2 * np.pi / 3))
        for turn, phase in enumerate("ABC")
    ]


def event(on=None):
    on = on or line()
    stations = [on.stations[0].name, on.stations[-1].name, on.stations[0].name]
    recordings = [{"station": station, "file": file} for station, file in zip(stations, FILES, strict=True)]
    return EventDocument.parse({"line": on.dump(), "recordings": recordings})


def analysis(verdict=None, on=None, samples=4000, text="Fit"):
    on = on or line()
    fronts = dict(zip((on.stations[0].name, on.stations[-1].name), FRONTS_US.values(), strict=True))
    recorded = [fast(index, *pair, samples) for index, pair in enumerate(fronts.items())]
    recorded.append(slow(2, on.stations[0].name))
    time_us = np.arange(0.0, 700.0, 2)
    waves = [
        StationWaves(station=station, fronts_us=us, time_us=tuple(time_us), values=tuple(1.0 * (time_us >= us[0])))
        for station, us in fronts.items()
    ]
    methods = (
        MethodWork(name="two_ended_wave", title="Two-ended wave", exhibits=exhibits(text)),
        MethodWork(name="one_ended_phasor", title="One-ended phasors"),
        MethodWork(name="linear_fit", title="Linear fit"),
    )
    workings = Workings(panels=tuple(panel for panel, _ in recorded), waves=tuple(waves), methods=methods)
    return located.Analysis(verdict or result(), workings, tuple(trace for _, own in recorded for trace in own))


def report(found=None, on=None):
    """A report with its traces in the storage, and no row in the database."""
    found = found or analysis(on=on)
    return Report(event(on), found.result, found.workings, traces.save("sample", found.traces))


def numbers(packed):
    """The values of a figure's typed array."""
    return np.frombuffer(base64.b64decode(packed["bdata"]), "<f4")


def waiting(on=None, title="Trip at noon", **event_fields):
    document, hashes = event(on), digests(FILES)
    evidence = {"recordings": document.dump()["recordings"]}
    with storing({hashes[name]: content for name, content in FILES.items()}):
        row = Event.objects.create(line=create_line(document.line), title=title, evidence=evidence, **event_fields)
        EventFile.objects.bulk_create(EventFile(event=row, name=name, stored_id=sha) for name, sha in hashes.items())
    return Analysis.objects.create(event=row, number=1, document=document.dump(), files=hashes)


def finish(row, found):
    row.state, row.software_version = State.DONE, "0.1.0"
    row.result, row.workings = found.result.dump(), found.workings.dump()
    row.traces = traces.save(row.pk, found.traces)
    row.save()
    return row


def stored(found=None, on=None, **event_fields):
    return finish(waiting(on, **event_fields), found or analysis(on=on))
