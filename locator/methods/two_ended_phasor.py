"""The place where the voltage profiles from two stations meet.

Each station's phasors are carried along the line through its sections' two-ports. Up to the fault the profile is
true, so at the fault, and only there,

    U_S(x) = U_R(x)·e^(jδ)

in the positive and the negative sequence, which need no zero-sequence data. It is solved by least squares, on the
voltages that the fault induces. The clock angle δ is that of the voltages before the fault, or else the best at each x.
"""

from functools import partial

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.exhibits import Chart, Series, points
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.phasors import intervals
from locator.evidence.phasors.roots import as_stated, roots_km, scatter_km
from locator.evidence.phasors.span import Span, turn_onto
from locator.methods.common import phasor_exhibits
from locator.network.place import Place
from locator.network.sequences import line_modes
from locator.network.tolerances import Deviates, vary

TITLE = "Double-ended phasors"


def estimate(evidence: Evidence) -> Estimate | Skipped:
    span = evidence.phasors.two_ends
    if isinstance(span, Skipped):
        return span
    bounds_km = span.first.km, span.second.km
    if lacking := intervals.lacking_data(span.line, *bounds_km, earth=False):
        return lacking
    found, km = None, _root_km(span)
    windows_km = [_root_km(window) for window in span.windows()]
    if km is not None:
        others_km = span.unseen_km(intervals.spread_km(km, windows_km, span.length_km))
        below_km, above_km = np.hypot(scatter_km(partial(_slope, span), km, span.length_km), others_km)
        found = intervals.place(km, below_km, above_km, bounds_km)
    if km is None or found is None:
        advice = "Check the line's impedances and the CT and VT ratios."
        return Skipped(f"finds that the voltage profiles do not meet between {span.names}", advice)
    if intervals.says_nothing(found, span.length_km):
        return Skipped(
            "finds that the fault changes the voltages too little to be placed, within the CTs' and VTs' errors",
            "Add wave records, or records that begin before the fault.",
        )
    return Estimate(
        found,
        "phasors",
        fault_type=evidence.phasors.diagnosis.fault_type,
        set_by_user=any(end.set_by_user for end in span.ends),
        notes=(f"From {span.names}, which need no common clock.", *intervals.plant_notes(span.line, earth=False)),
        exhibits=(_profiles(span, found), *phasor_exhibits.windows_table(span.first, km, windows_km)),
    )


def _meeting(span: Span, deviates: Deviates, km: Floats) -> tuple[Complexes, Complexes]:
    """Both stations' states at each place, on the first's clock."""
    chain = vary(span.line, span.chain, span.doubts, deviates)
    (first_before, first), (second_before, second) = (end.varied(span.doubts, deviates) for end in span.ends)

    def carried(first: Complexes, second: Complexes, km: Floats) -> tuple[Complexes, Complexes]:
        return chain.carry(first, span.first.km, km, 1), chain.carry(second, span.second.km, km, -1)

    if span.has_prefault:
        first, second = first - first_before, second - second_before
    states = carried(first, second, km)
    # A tap's load turns the voltage by an angle that neither station sees.
    clocks = (
        carried(first_before, second_before, np.array([span.middle_km]))
        if span.has_prefault and not span.tapped
        else states
    )
    return states[0], states[1] * turn_onto(clocks[0][..., 0, :], clocks[1][..., 0, :])[..., None]


def _slope(span: Span, deviates: Deviates, km: Floats) -> Floats:
    """Of the squared gap between the profiles, but for a factor: the gap changes along the line by z·I_F."""
    first, second = _meeting(span, deviates, km)
    volts, amps = np.moveaxis(line_modes(first - second), -2, 0)
    sections = np.clip(np.searchsorted(span.chain.joints_km, km) - 1, 0, len(span.line.sections) - 1)
    return np.asarray((volts * (span.chain.z[0, sections, :1] * amps).conj()).sum(axis=-1).real, float)


def _root_km(span: Span) -> float | None:
    """A balanced fault with no state before it has two, and only at one is it a resistance."""
    km = np.array(roots_km(lambda km: _slope(span, as_stated(), km)[0], *span.searched_km))
    if not len(km):
        return None
    first, second = (line_modes(state[0]) for state in _meeting(span, as_stated(), km))
    gaps = np.linalg.norm(first[:, 0] - second[:, 0], axis=-1)
    if not span.has_prefault:
        amps = first[:, 1] - second[:, 1]
        power = (first[:, 0] * amps.conj()).sum(axis=-1) / np.linalg.norm(amps, axis=-1)
        gaps = gaps + np.abs(power - np.abs(power)) / 10
    return float(km[gaps.argmin()])


def _profiles(span: Span, found: Place) -> Chart:
    km = np.linspace(span.first.km, span.second.km, phasor_exhibits.CURVE_POINTS)
    induced = span.has_prefault
    first, second = (end.change if induced else end.during for end in span.ends)
    states = span.carried(first, second, km)
    kilovolts = [np.linalg.norm(line_modes(state[:, 0]), axis=-1) / np.sqrt(2) / 1e3 for state in states]
    return Chart(
        title="Voltage profiles from both ends",
        caption=(
            f"The {'voltage that the fault induces' if induced else 'voltage'} along the stated line, as each station "
            "gives it, in the positive and negative sequences together. Each profile is true as far as the fault. "
            "The answer also weighs the angles, so it may lie beside the crossing."
            + phasor_exhibits.joints_note(span.line)
        ),
        x_title=phasor_exhibits.distance_title(span.line),
        y_title=f"{'Fault-induced voltage' if induced else 'Voltage'} (kV)",
        series=(
            Series(name=f"From {span.first.name}", x=points(km), y=points(kilovolts[0]), tone="first"),
            Series(name=f"From {span.second.name}", x=points(km), y=points(kilovolts[1]), tone="second"),
        ),
        guides=phasor_exhibits.place_guides(span.line, found),
    )
