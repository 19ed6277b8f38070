"""Many stations: the crossing of two straight lines through their arrival times.

Each cable is stretched to the overhead length that takes a wave as long, L′ = L · v_overhead / v_cable. Normalised
position is then regressed on arrival time, once for the stations on each side of the fault:

    s = a₁ − v₁·t   and   s = a₂ + v₂·t

The lines cross at the fault, and their slopes measure the velocity. A side with one station borrows the other's slope.
"""

from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.documents.exhibits import Chart, Guide, Series, Table, points
from locator.documents.velocities import USUAL_VELOCITY_KM_PER_MS
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.waves.origin import Origin
from locator.methods.common import wave_messages as messages
from locator.methods.common.wave_needs import timed_origin
from locator.network.route import Route

TITLE = "Linear fit"
NUDGE_US = 1e-3


@dataclass(frozen=True, eq=False)
class Fit:
    """Positions are in travel time, which is the normalised distance over the overhead velocity."""

    tau_us: float
    instant_us: float
    slopes: tuple[float, float]
    late_us: Floats  # each station's residual


def crossing(taus_us: Floats, times_us: Floats, before: int) -> Fit:
    """Fit the first `before` stations with one line and the rest with another."""
    sides = (slice(None, before), slice(before, None))
    fitted = [np.polyfit(times_us[s], taus_us[s], 1)[0] if np.ptp(taus_us[s]) > 0 else None for s in sides]
    down = float(fitted[0] or -(fitted[1] or 1))
    up = float(fitted[1] or -down)
    levels = [float(np.mean(taus_us[s] - slope * times_us[s])) for s, slope in zip(sides, (down, up), strict=True)]
    instant_us = (levels[0] - levels[1]) / (up - down)
    on_line_us = np.concatenate([(taus_us[sides[0]] - levels[0]) / down, (taus_us[sides[1]] - levels[1]) / up])
    return Fit(levels[0] + down * instant_us, instant_us, (down, up), times_us - on_line_us)


def estimate(evidence: Evidence) -> Estimate | Skipped:
    origin = timed_origin(evidence, 3)
    if isinstance(origin, Skipped):
        return origin
    route = origin.route
    stamps = origin.agreeing
    if len({stamp.at_km for stamp in stamps}) < 3:
        return messages.TOO_FEW_AGREE
    taus_us = np.array([route.time_us(stamp.at_km) for stamp in stamps])
    times_us = np.array([stamp.time_us - origin.zero_us for stamp in stamps])
    before = int(np.clip(np.searchsorted(taus_us, origin.tau_us), 1, len(stamps) - 1))
    if any(np.ptp(taus_us[side]) > 0 >= np.ptp(times_us[side]) for side in (slice(before), slice(before, None))):
        return messages.TOO_CLOSE
    fit = crossing(taus_us, times_us, before)
    place = route.place(
        fit.tau_us,
        _sigma_us(route, origin, taus_us, times_us, before),
        evidence.waves.chance_of(origin),
    )
    return Estimate(
        place,
        "clocks",
        set_by_user=any(stamp.arrival.set_by_user for stamp in stamps),
        notes=tuple(messages.dropped(stamp.name, late_us) for stamp, late_us in origin.dropped),
        exhibits=(_plot(route, origin, fit, before), _residuals(route, origin, fit, before), _lengths(route)),
    )


def _sigma_us(route: Route, origin: Origin, taus_us: Floats, times_us: Floats, before: int) -> float:
    """Carries each time's doubt through the fit. Scatter beyond those doubts widens it."""
    fit = crossing(taus_us, times_us, before)
    nudged = [crossing(taus_us, times_us + nudge, before).tau_us for nudge in NUDGE_US * np.eye(len(times_us))]
    weights = (np.array(nudged) - fit.tau_us) / NUDGE_US
    sigmas_us = np.array([stamp.sigma_us for stamp in origin.agreeing])
    scatter = np.sqrt(np.sum((fit.late_us / sigmas_us) ** 2) / max(len(times_us) - 4, 1))
    # A stretch of line delays every station behind it alike, so its error counts with their summed weight.
    places_km = [stamp.at_km for stamp in origin.agreeing]
    places_km.insert(before, float(np.clip(route.km(fit.tau_us), places_km[before - 1], places_km[before])))
    behind = [*np.cumsum(weights[:before]), *np.cumsum(weights[before:][::-1])[::-1]]
    data_sigma_us = route.data_sigma_us(*zip(places_km[:-1], places_km[1:], behind, strict=True))
    # A flattened front is picked late alike at neighbouring stations, so more stations do not average that away.
    rise_sigma_us = np.hypot(origin.left.arrival.sigma_us, origin.right.arrival.sigma_us) / 2
    return float(np.linalg.norm([max(scatter, 1) * np.linalg.norm(weights * sigmas_us), data_sigma_us, rise_sigma_us]))


def _overhead_km_per_us(route: Route) -> float:
    kinds = [section.kind for section in route.line.sections]
    velocity = route.velocities_km_per_ms[kinds.index("overhead")] if "overhead" in kinds else None
    return float(velocity or USUAL_VELOCITY_KM_PER_MS["overhead"]) / 1e3


def _plot(route: Route, origin: Origin, fit: Fit, before: int) -> Chart:
    km_per_us = _overhead_km_per_us(route)
    groups = [
        ("Stations before the fault", origin.agreeing[:before], "first"),
        ("Stations past the fault", origin.agreeing[before:], "second"),
    ]
    series = []
    for (name, stamps, tone), slope, end in zip(groups, fit.slopes, (0, -1), strict=True):
        taus_us = np.array([route.time_us(stamp.at_km) for stamp in stamps])
        line_us = np.array([fit.tau_us, taus_us[end]])
        series += [
            Series(
                name=f"Fit, {abs(slope) * km_per_us * 1e3:.2f} km/ms",
                x=points(km_per_us * line_us),
                y=points((line_us - fit.tau_us) / slope),
                tone=tone,
            ),
            Series(
                name=name,
                x=points(km_per_us * taus_us),
                y=points([stamp.time_us - origin.zero_us - fit.instant_us for stamp in stamps]),
                style="dots",
                tone=tone,
                labels=tuple(stamp.name for stamp in stamps),
            ),
        ]
    if origin.dropped:
        # A clock that is seconds off would flatten the plot, so such a station stands at its edge.
        edge_us = 1.5 * route.travel_us
        series.append(
            Series(
                name="Dropped",
                x=points([km_per_us * route.time_us(stamp.at_km) for stamp, _ in origin.dropped]),
                y=points(np.clip([stamp.time_us - origin.zero_us for stamp, _ in origin.dropped], -edge_us, edge_us)),
                style="crosses",
                tone="alert",
                labels=tuple(f"{stamp.name} ({late_us:+.0f} µs)" for stamp, late_us in origin.dropped),
            )
        )
    crossing_km = km_per_us * fit.tau_us
    return Chart(
        title="Arrival time against normalised distance",
        caption=messages.crossing_caption(crossing_km, route.km(fit.tau_us)),
        x_title="Normalised distance (km)",
        y_title="Arrival after the fault (µs)",
        series=tuple(series),
        guides=(Guide(axis="x", at=crossing_km, label="Fault", tone="accent"),),
    )


def _residuals(route: Route, origin: Origin, fit: Fit, before: int) -> Table:
    sides = ["before"] * before + ["past"] * (len(origin.agreeing) - before)
    entries = [*zip(origin.agreeing, fit.late_us, sides, strict=True), *((*each, "dropped") for each in origin.dropped)]
    entries.sort(key=lambda entry: entry[0].at_km)
    km_per_us = _overhead_km_per_us(route)
    rows = [
        (
            s.name,
            side,
            f"{km_per_us * route.time_us(s.at_km):.3f}",
            f"{s.time_us - origin.zero_us:.2f}",
            f"{late:+z.2f}",
        )
        for s, late, side in entries
    ]
    return Table(
        title="Residuals",
        columns=("Station", "Side", "Normalised (km)", "Arrival (µs)", "Residual (µs)"),
        rows=tuple(rows),
        rejected=tuple(index for index, entry in enumerate(entries) if entry[2] == "dropped"),
    )


def _lengths(route: Route) -> Table:
    normalised_km = _overhead_km_per_us(route) * np.diff(route.joints_us)
    rows = [
        (
            route.line.section_name(k),
            section.kind,
            f"{section.length_km:g}",
            f"{velocity:.1f}",
            f"{normalised_km[k]:.3f}",
        )
        for k, (section, velocity) in enumerate(zip(route.line.sections, route.velocities_km_per_ms, strict=True))
    ]
    return Table(
        title="Normalised lengths",
        caption=messages.LENGTHS_CAPTION,
        columns=("Section", "Kind", "Length (km)", "Velocity (km/ms)", "Normalised (km)"),
        rows=tuple(rows),
    )
