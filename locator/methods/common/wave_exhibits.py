"""Tables and charts that several travelling-wave methods show."""

from collections.abc import Sequence

import numpy as np

from locator.documents.exhibits import Chart, Guide, Series, Table, Tone, points
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.echo_places import Reading
from locator.methods.common import wave_messages as messages
from locator.methods.common.round_trip import RoundTrip

READINGS_SHOWN = 6
WAY_LABELS = {"fault": "Echo from the fault", "beyond": "Echo from beyond it"}


def facts(title: str, rows: Sequence[tuple[str, str]], caption: str = "") -> Table:
    return Table(title=title, caption=caption, columns=("Quantity", "Value"), rows=tuple(rows))


def hold_rows(trip: RoundTrip) -> list[tuple[str, str]]:
    return [(messages.held_up(trip.measures.name), f"{trip.held_us:.1f} µs")] if trip.held_us else []


def chance(probability: float) -> str:
    return "> 99.9 %" if probability > 0.999 else "< 0.1 %" if probability < 0.001 else f"{100 * probability:.1f} %"


def readings_table(readings: Sequence[Reading], chances: Sequence[float], caption: str) -> Table:
    """The likeliest readings, of which the first is the method's answer."""
    rows = []
    for reading, probability in list(zip(readings, chances, strict=True))[:READINGS_SHOWN]:
        found = [each for each in reading.predictions if each.found]
        agreeing = sum(1 for each in found if each.found and each.found.likeness * each.polarity > 0)
        matches = f"{len(found)} of {len(reading.predictions)}"
        rows.append((_named(reading), matches, f"{agreeing} of {len(found)}", chance(probability)))
    columns = ("Distance (km)", "Predicted echoes found", "With the predicted polarity", "Probability")
    return Table(title="Places that the echoes allow", caption=caption, columns=columns, rows=tuple(rows), chosen=(0,))


def _named(reading: Reading) -> str:
    branch = reading.route.point(reading.km).branch
    return f"{reading.km:.2f}" + (f" ({branch})" if branch else "")


def echo_chart(arrival: Arrival, reading: Reading, tone: Tone) -> Chart:
    """A station's fronts as stems, signed by their polarity, against the delays that the reading predicts."""
    predictions = [each for each in reading.predictions if each.station == arrival.name]
    explained = [each.found for each in predictions if each.found]
    delays_us = np.array([0.0, *(echo.delay_us for echo in arrival.echoes)])
    sizes = np.array([1.0, *(np.copysign(echo.size, echo.likeness) for echo in arrival.echoes)])
    gaps = np.full(len(sizes), np.nan)
    stems = Series(
        name="Fronts found",
        x=points(np.column_stack([delays_us, delays_us, gaps])),
        y=points(np.column_stack([np.zeros(len(sizes)), sizes, gaps])),
        tone=tone,
    )
    matched = Series(
        name="Explained by this place",
        x=points([echo.delay_us for echo in explained]),
        y=points([np.copysign(echo.size, echo.likeness) for echo in explained]),
        style="dots",
    )
    return Chart(
        title=f"Echoes at {arrival.name}",
        caption=messages.ECHOES_CAPTION,
        x_title="Delay after the first front (µs)",
        y_title="Size (share of the first front)",
        series=(stems, matched),
        guides=tuple(
            Guide(axis="x", at=each.delay_us, label=WAY_LABELS[each.way]) for each in predictions if each.way != "other"
        ),
    )
