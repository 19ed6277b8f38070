"""The place where the voltage profiles from two stations meet.

Each station's phasors are carried along the line through its sections' two-ports. Up to the fault the profile is
true, so at the fault, and only there,

    U_S(x) = U_R(x)·e^(jδ)

in the positive and the negative sequence. The clock angle δ is solved for too, and no zero-sequence data are needed.
voltage_profiles.py solves it, weighing each equation by the errors that bear on it.
"""

import numpy as np

from locator.documents.exhibits import Chart, Series, points
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.phasors import intervals
from locator.evidence.phasors.fault_type import resistance_ohm
from locator.evidence.phasors.span import Span
from locator.methods.common import phasor_exhibits
from locator.methods.two_ended_phasor.voltage_profiles import Match, matches, refine
from locator.network.place import SIGMAS_95, Place
from locator.network.sequences import line_modes
from locator.network.tolerances import Doubts

TITLE = "Double-ended phasors"

# One standard deviation of the method's own error on any line, as a share of the span.
OWN_ERROR = 5e-5
# An error that is the same all along the line nearly cancels here. But towers and sag change along a real line, which
# moves the answer by this share of the impedance's doubt.
UNEVEN_SHARE = 0.5
# Another solution within this χ² of the best is at least a twentieth as probable.
RIVAL_COST = 6.0


def estimate(evidence: Evidence) -> Estimate | Skipped:
    span = evidence.phasors.two_ends
    if isinstance(span, Skipped):
        return span
    bounds_km = span.first.km, span.second.km
    if lacking := intervals.lacking_data(span.line, *bounds_km, earth=False):
        return lacking
    match, *others = matches(span)
    rivals = [other for other in others if other.cost < match.cost + RIVAL_COST]
    windows_km = [refine(window, match.km, match.clock_rad, match.errors).km for window in span.windows()]
    spread_km = intervals.spread_km(match.km, windows_km, span.length_km)
    below_km, above_km = _half_widths_km(span, match, rivals, spread_km)
    found = intervals.place(match.km, below_km, above_km, bounds_km)
    if found is None:
        return Skipped(
            f"finds that the voltage profiles do not meet between {span.names}",
            "Check the line's impedances and the CT and VT ratios.",
        )
    if intervals.says_nothing(found, span.length_km):
        return Skipped(
            "finds that the fault changes the voltages too little to be placed, within the CTs' and VTs' errors",
            "Add wave records, or records that begin before the fault.",
        )
    fault_type = evidence.phasors.diagnosis.fault_type
    return Estimate(
        found,
        "phasors",
        fault_type=fault_type,
        fault_resistance_ohm=resistance_ohm(fault_type, *match.fault) if fault_type and not span.rings else None,
        set_by_user=any(end.set_by_user for end in span.ends),
        notes=(
            f"From {span.names}, which need no common clock.",
            f"The phasors fit the line with χ² = {match.chi_squared:.1f} for {match.freedom} degrees of freedom.",
            *intervals.plant_notes(span.line, earth=False),
        ),
        exhibits=(_profiles(span, found), *phasor_exhibits.windows_table(span.first, match.km, windows_km)),
    )


def _half_widths_km(span: Span, match: Match, rivals: list[Match], spread_km: float) -> tuple[float, float]:
    """Below and above the answer. A poor fit widens both, and each rival solution its own side."""
    own_km = span.length_km * np.hypot(OWN_ERROR, UNEVEN_SHARE * Doubts.of(span.line).impedance)
    fitted_km = SIGMAS_95 * np.hypot(match.sigma_km * np.sqrt(max(match.misfit, 1)), own_km)
    half_km = float(np.linalg.norm([fitted_km, spread_km, intervals.tap_km(span.line, span.first.km, span.second.km)]))
    # The error is one of impedance, so it reaches further into a section that has less of it.
    ohm = np.concatenate([[0], np.cumsum(np.diff(span.chain.joints_km) * np.abs(span.chain.z[0, :, 0]))])
    km = float(np.clip(match.km, 0, span.chain.length_km))
    half_ohm = half_km * abs(span.chain.z[0, span.chain.section_index(km), 0])
    edges_ohm = np.interp(km, span.chain.joints_km, ohm) + np.array([-half_ohm, half_ohm])
    reached_km = np.abs(np.interp(edges_ohm, ohm, span.chain.joints_km) - km)
    below_km, above_km = np.where((edges_ohm < 0) | (edges_ohm > ohm[-1]), np.maximum(reached_km, half_km), reached_km)
    for rival in rivals:
        below_km = max(below_km, match.km - rival.km + rival.sigma_km)
        above_km = max(above_km, rival.km - match.km + rival.sigma_km)
    return float(below_km), float(above_km)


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
            "The answer also weighs the angles and the errors, so it may lie beside the crossing."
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
