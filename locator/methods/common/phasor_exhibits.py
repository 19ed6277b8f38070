"""The exhibits that the phasor methods share."""

from collections.abc import Sequence

import numpy as np

from locator.documents.exhibits import Arrow, Guide, PhasorDiagram, Table, Tone
from locator.documents.line import Line
from locator.measurement.phasors.terminal import Terminal, toward_rising_km
from locator.network.place import Place

TONES: tuple[Tone, ...] = ("A", "B", "C")
CURVE_POINTS = 161


def distance_title(line: Line) -> str:
    first = min(line.stations, key=lambda station: station.at_km)
    return f"Distance from {first.name if first.at_km == 0 else 'the first end'} (km)"


def place_guides(line: Line, found: Place) -> tuple[Guide, ...]:
    """The answer with its interval, and the joints."""
    joints_km = np.cumsum([section.length_km for section in line.sections])[:-1]
    return (
        *(Guide(axis="x", at=float(km)) for km in joints_km),
        Guide(axis="x", at=found.interval_km[0], to=found.interval_km[1], tone="accent"),
        Guide(axis="x", at=found.distance_km, label="Fault", tone="accent"),
    )


def joints_note(line: Line) -> str:
    """The end of a caption, for a chart with `place_guides`."""
    return " The unlabelled lines mark the joints between sections." if len(line.sections) > 1 else ""


def phasor_diagram(line: Line, terminal: Terminal) -> PhasorDiagram:
    """A station's phasors during the fault, with the currents' signs as recorded."""
    state = terminal.during * toward_rising_km(line, terminal.station)
    reference = (terminal.during if terminal.before is None else terminal.before)[0, 0]
    degrees = np.angle(state * np.conj(reference), deg=True)
    arrows = [
        Arrow(
            name=f"{letter}{tone}",
            rms=float(f"{abs(state[row, phase]):.6g}"),
            unit="A" if row else "V",
            angle_deg=round(float(degrees[row, phase]), 2),
            tone=tone,
        )
        for row, letter in enumerate("VI")
        for phase, tone in enumerate(TONES)
    ]
    caption = f"Angles are counted from VA {'during' if terminal.before is None else 'before'} the fault."
    return PhasorDiagram(title=f"Phasors at {terminal.name} during the fault", caption=caption, arrows=tuple(arrows))


def windows_table(terminal: Terminal, km: float, windows_km: Sequence[float | None]) -> tuple[Table, ...]:
    """The answer from the whole window and from each shorter one. Typed phasors have no windows."""
    source = terminal.source
    if source is None or len(windows_km) != len(source.parts):
        return ()
    rows = [
        (
            name,
            *(f"{source.since_origin_ms(sample):.1f}" for sample in span),
            "none" if answer_km is None else f"{answer_km:.2f}",
        )
        for name, span, answer_km in zip(
            ("Whole", "Early", "Middle", "Late"), (source.during, *source.parts), (km, *windows_km), strict=True
        )
    ]
    return (
        Table(
            title="The answer by window",
            caption=f"Times count from {source.origin_name} at {terminal.name}. The spread widens the interval.",
            columns=("Window", "From (ms)", "To (ms)", "Distance (km)"),
            rows=tuple(rows),
            chosen=(0,),
        ),
    )
