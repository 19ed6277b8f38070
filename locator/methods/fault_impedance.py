"""The place where the fault's impedance is a pure resistance, from two stations with no common clock.

Each station's phasors are carried to a trial point. In the faulted loop the fault's admittance there is

    Y = I_S/U_S + I_R/U_R

and each term holds one station's phasors alone, so the clock angle cancels. The fault is where Im(1/Y) = 0. That is
solved for the fraction Dᵢ of each section, and the faulted section has 0 ≤ Dᵢ ≤ 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.exhibits import Chart, Guide, Series, Table, points
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.phasors import intervals
from locator.evidence.phasors.fault_type import SINGLES, loop_name, loop_weights, resistance_ohm
from locator.evidence.phasors.roots import FINE_PLACES, roots_km, scatter_km
from locator.evidence.phasors.span import Span, turn_onto
from locator.methods.common import phasor_exhibits
from locator.network.place import Place
from locator.network.tolerances import Deviates, vary

TITLE = "Fault impedance"

# A fitted resistance may fall below zero by this share of the span's impedance.
RESISTANCE_SLACK = 0.03
# At the fault both stations give one voltage. A root where they differ by this share of the healthy one is false.
VOLTAGE_SLACK = 0.15
CLOSE_ROOTS_SHARE = 0.02

# Both stations' states at trial points.
Carried = Callable[[Floats], tuple[Complexes, Complexes]]


@dataclass(frozen=True)
class Root:
    km: float
    voltage_gap: float  # between the sizes of the two stations' loop voltages, as a share of the healthy voltage


def estimate(evidence: Evidence) -> Estimate | Skipped:
    span, fault_type = evidence.phasors.two_ends, evidence.phasors.diagnosis.fault_type
    if isinstance(span, Skipped):
        return span
    assert fault_type is not None
    earth = fault_type in SINGLES
    bounds_km = span.first.km, span.second.km
    if lacking := intervals.lacking_data(span.line, *bounds_km, earth=earth):
        return lacking
    loop = loop_weights(fault_type, span.first.rotation)
    root = _root(span, loop)
    if root is None:
        return Skipped("finds no place at which the fault is a resistance", exhibits=(_fractions(span, loop, None),))
    windows_km = [other.km if (other := _root(window, loop)) else None for window in span.windows()]
    spread_km = intervals.spread_km(root.km, windows_km, span.length_km)
    scatter = scatter_km(lambda deviates, km: _varied_ohm(span, loop, deviates, km).imag, root.km, span.length_km)
    half_km = np.hypot(scatter, span.unseen_km(spread_km))
    if profiles := evidence.earlier.get("two_ended_phasor"):
        # A root is at least as far off as the place where the voltages from both ends really meet.
        apart_km = root.km - profiles.place.distance_km
        half_km = np.maximum(half_km, np.maximum(apart_km * np.array([1, -1]), 0) + profiles.place.half_width_km)
    found = intervals.place(root.km, float(half_km[0]), float(half_km[1]), bounds_km)
    if found is None or intervals.says_nothing(found, span.length_km):
        why = "finds its root outside the line" if found is None else "finds that Im Z hardly changes along the line"
        return Skipped(why, exhibits=(_fractions(span, loop, None),))
    first, second = (state[0] for state in span.carried(span.first.during, span.second.during, [root.km]))
    turn = span.clock_turn() or turn_onto(first[0], second[0])
    ohm = resistance_ohm(fault_type, first[0], first[1] - turn * second[1])
    return Estimate(
        found,
        "phasors",
        fault_type=fault_type,
        fault_resistance_ohm=ohm,
        set_by_user=any(end.set_by_user for end in span.ends),
        notes=(
            f"The loop is {loop_name(fault_type)}, and the fault's resistance is {ohm:.3g} Ω.",
            *intervals.plant_notes(span.line, earth=earth),
        ),
        exhibits=(
            _fractions(span, loop, root),
            _reactance_curve(span, loop, found),
            *(phasor_exhibits.phasor_diagram(span.line, end) for end in span.ends),
        ),
    )


def _loop_ohm(first: Complexes, second: Complexes, loop: Complexes) -> Complexes:
    """1/Y from both stations' states at the trial points. The second's current is counted away from the fault."""
    (u_s, i_s), (u_r, i_r) = (np.moveaxis(state @ loop, -1, 0) for state in (first, second))
    return np.asarray(u_s * u_r / (i_s * u_r - i_r * u_s), complex)


def _varied_ohm(span: Span, loop: Complexes, deviates: Deviates, km: Floats) -> Complexes:
    chain = vary(span.line, span.chain, span.doubts, deviates)
    (_, first), (_, second) = (end.varied(span.doubts, deviates) for end in span.ends)
    return _loop_ohm(chain.carry(first, span.first.km, km, 1), chain.carry(second, span.second.km, km, -1), loop)


def _roots(span: Span, loop: Complexes, carried: Carried, from_km: float, to_km: float) -> list[Root]:
    """The roots of Im Z at which the resistance is not negative, those where the stations agree best first."""

    def reactance(km: Floats) -> Floats:
        return _loop_ohm(*carried(km), loop).imag

    def voltage_gap(km: Floats) -> Floats:
        first, second = (np.abs(state[:, 0] @ loop) for state in carried(km))
        return np.asarray((first - second) / span.first.volts, float)

    places_km = roots_km(reactance, from_km, to_km)
    # Where both ends feed the fault alike, two roots draw together until the curve only touches zero.
    near_km = CLOSE_ROOTS_SHARE * span.length_km
    for equal_km in roots_km(voltage_gap, from_km, to_km):
        close_km = roots_km(reactance, equal_km - near_km, equal_km + near_km)
        km = np.linspace(equal_km - near_km, equal_km + near_km, FINE_PLACES)
        touch = int(np.abs(reactance(km)).argmin())
        places_km += close_km or ([float(km[touch])] if 0 < touch < len(km) - 1 else [])
    found = np.array(places_km or [from_km])
    sound = _loop_ohm(*carried(found), loop).real > -RESISTANCE_SLACK * abs(span.series_ohm)
    roots = [
        Root(km, abs(float(gap))) for km, gap, kept in zip(places_km, voltage_gap(found), sound, strict=False) if kept
    ]
    return sorted(roots, key=lambda root: root.voltage_gap)


def _root(span: Span, loop: Complexes) -> Root | None:
    carried = partial(span.carried, span.first.during, span.second.during)
    roots = _roots(span, loop, carried, *span.searched_km)
    return roots[0] if roots and roots[0].voltage_gap < VOLTAGE_SLACK else None


def _fraction(span: Span, loop: Complexes, index: int) -> float | None:
    """Dᵢ for a fault supposed in one section, whose constants are taken to go on past its ends."""
    start_km, end_km = span.chain.joints_km[index : index + 2]
    from_km, to_km = max(start_km, span.first.km), min(end_km, span.second.km)
    firsts, seconds = span.carried(span.first.during, span.second.during, [from_km, to_km])
    section = span.chain.only(index)

    def carried(km: Floats) -> tuple[Complexes, Complexes]:
        return section.carry(firsts[0], from_km, km, 1)[0], section.carry(seconds[1], to_km, km, -1)[0]

    reach_km = 1.2 * abs(span.series_ohm / section.z[0, 0, 0])
    roots = _roots(span, loop, carried, from_km - reach_km, to_km + reach_km)
    return float((roots[0].km - start_km) / (end_km - start_km)) if roots else None


def _fractions(span: Span, loop: Complexes, root: Root | None) -> Table:
    indices = np.flatnonzero(span.chain.lengths_km(span.first.km, span.second.km)).tolist()
    faulted = None if root is None else int(np.clip(span.chain.section_index(root.km), indices[0], indices[-1]))
    rows = []
    for index in indices:
        start_km, end_km = span.chain.joints_km[index : index + 2]
        if root is not None and index == faulted:
            fraction, reading = (root.km - start_km) / (end_km - start_km), "in it"
        elif (fraction := _fraction(span, loop, index)) is None:
            reading = "not in it"
        else:
            reading = "before it" if fraction < 0 else "past it" if fraction > 1 else "not in it: the voltages differ"
        shown = "none" if fraction is None else f"{fraction:.4f}"
        rows.append((span.line.section_name(index), f"{start_km:g}", f"{end_km:g}", shown, reading))
    return Table(
        title="The fraction Dᵢ of each section",
        caption="Each section is supposed in turn to hold the fault. Only the faulted one has Dᵢ between 0 and 1.",
        columns=("Section", "From (km)", "To (km)", "Dᵢ", "The fault is"),
        rows=tuple(rows),
        chosen=() if faulted is None else (indices.index(faulted),),
    )


def _reactance_curve(span: Span, loop: Complexes, found: Place) -> Chart:
    km = np.union1d(np.linspace(span.first.km, span.second.km, phasor_exhibits.CURVE_POINTS), [found.distance_km])
    ohm = _loop_ohm(*span.carried(span.first.during, span.second.during, km), loop)
    return Chart(
        title="Im Z along the line",
        caption="The impedance that a fault would need at each place. A real one has no reactance."
        + phasor_exhibits.joints_note(span.line),
        x_title=phasor_exhibits.distance_title(span.line),
        y_title="Im Z of the faulted loop (Ω)",
        series=(Series(name="Im Z", x=points(km), y=points(ohm.imag)),),
        guides=(Guide(axis="y", at=0), *phasor_exhibits.place_guides(span.line, found)),
    )
