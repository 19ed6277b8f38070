"""The place where both ends' voltage profiles meet, fitted together with everything that is in doubt.

During the fault the line-mode voltages from both ends agree at the fault. Before it, voltages and currents agree
everywhere, which ties the clocks together and shows part of the transformers' and the line's errors. The unknowns are
the distance and the clock angle, and each error has its tolerance as its prior. One more equation says that the fault
takes next to no reactive power: it hardly bears on the distance, but it shows up a wrong impedance.
"""

from dataclasses import dataclass

import numpy as np

from locator.arrays import Complexes, Floats
from locator.evidence.phasors.span import Span, turn_onto
from locator.network.sequences import line_modes, size
from locator.network.tolerances import Deviates, vary

TRIAL_PLACES = 41
MOST_STARTS = 3
MOST_STEPS = 10
# An error is held within this many standard deviations, so that a wild step cannot overflow.
MOST_SIGMAS = 8
NUDGE = 1e-4
# The search goes this share of the span past each end, so that a fault at a station is not pressed against a wall.
OVERREACH = 0.3
# Phasors and two-ports are true to this share of the voltage at best.
MODEL_RESOLUTION = 1e-5
# Each record's own frequency carries its angles from before the fault into it, and is not exact.
CLOCK_DRIFT_RAD = 0.002
# Unequal phase capacitances, and induction from lines nearby, as a share of the charging current.
CHARGING_SKEW = 0.05
# A current transformer built for the fault current reads the load to about this share of the fault current.
LOAD_RESOLUTION = 3e-4
# Arcs are resistive, but earth wires and footings are not quite. One standard deviation of a fault's reactive voltage
# is the first share of its active voltage, and the second of the line's.
FAULT_REACTANCE = (0.25, 0.005)
# The cost, in χ², of a solution in which the fault gives power back, by more than this share of the line's voltage.
NOT_A_RESISTANCE = 12.0
NEGATIVE_SLACK = 0.1


@dataclass(frozen=True, eq=False)
class Match:
    km: float
    sigma_km: float
    clock_rad: float
    chi_squared: float
    freedom: int
    cost: float  # −2 ln of the probability of the phasors, up to a constant
    errors: Floats  # in standard deviations
    fault: Complexes  # the voltage at the fault and the current into it, on the first end's clock
    resistive: bool

    @property
    def misfit(self) -> float:
        return self.chi_squared / self.freedom


def matches(span: Span) -> list[Match]:
    """The solutions, the most probable first."""
    return sorted((refine(span, km, rad) for km, rad in _starts(span)), key=lambda match: match.cost)


def _starts(span: Span) -> list[tuple[float, float]]:
    """Distances and clock angles at which the stated line's profiles come nearest, and each side of a capacitor."""
    km = np.linspace(span.first.km, span.second.km, TRIAL_PLACES)
    first, second = (state[:, 0] for state in span.carried(span.first.during, span.second.during, km))
    known = None if span.tapped else span.clock_turn()
    turns = turn_onto(first, second) if known is None else np.full((len(km), 1), known)
    gap = np.pad(np.linalg.norm(line_modes(first - turns * second), axis=-1), 1, constant_values=np.inf)
    dips = np.flatnonzero((gap[1:-1] <= gap[:-2]) & (gap[1:-1] < gap[2:]))
    chosen = sorted(dips.tolist(), key=lambda index: gap[index + 1])[:MOST_STARTS]
    walls = [at_km for at_km, _ in span.doubts.capacitors if km[0] < at_km < km[-1]]
    if walls:
        edges = np.array([km[0], *walls, km[-1]])
        chosen = np.searchsorted(km, (edges[1:] + edges[:-1]) / 2).tolist()
    return [(float(km[index]), float(np.angle(turns[index, 0]))) for index in chosen]


def refine(span: Span, km: float, clock_rad: float, errors: Floats | None = None) -> Match:
    """Gauss-Newton steps to the most probable distance, clock angle and errors."""
    if errors is None:
        counter = Deviates(np.zeros((1, 0)))
        _gaps(span, np.array([[km, clock_rad]]), counter)
        errors = np.zeros(counter.used)
    unknowns, scale = np.array([km, clock_rad]), np.array([span.length_km / 100, 0.01])
    low_km, high_km = _zone(span, km)
    nudges = NUDGE * np.eye(len(errors) + 3, len(errors) + 2, -1)
    for _ in range(MOST_STEPS):
        gaps, fault = _gaps(span, unknowns + nudges[:, :2] * scale, Deviates(errors + nudges[:, 2:]))
        slopes = (gaps[1:] - gaps[0]).T / NUDGE
        by_unknown, by_error = slopes[:, :2], slopes[:, 2:]
        covariance = by_error @ by_error.T + np.diag(_floors(span, fault) ** 2)
        weights = np.linalg.inv(covariance)
        # The faint prior keeps the step finite where the phasors say nothing of the distance.
        information = by_unknown.T @ weights @ by_unknown + 1e-6 * np.eye(2)
        stated = gaps[0] - by_error @ errors
        step = -np.linalg.solve(information, by_unknown.T @ weights @ stated)
        wanted_km = unknowns[0] + step[0] * scale[0]
        if not low_km <= wanted_km <= high_km:
            step[0] = (np.clip(wanted_km, low_km, high_km) - unknowns[0]) / scale[0]
            step[1] = -by_unknown[:, 1] @ weights @ (stated + by_unknown[:, 0] * step[0]) / information[1, 1]
        left = stated + by_unknown @ step
        before, errors = errors, np.clip(-by_error.T @ weights @ left, -MOST_SIGMAS, MOST_SIGMAS)
        unknowns = unknowns + step * scale
        if step @ information @ step < 1e-3 and np.abs(errors - before).max() < 0.1:
            break
    chi_squared = float(left @ weights @ left)
    resistive = _fault_volts(fault).real > -NEGATIVE_SLACK * span.first.volts
    cost = chi_squared + np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(information)[1]
    sigma_km = float(np.sqrt(np.linalg.inv(information)[0, 0]) * scale[0])
    cost = float(cost) + (0 if resistive else NOT_A_RESISTANCE)
    km, clock_rad = unknowns.tolist()
    return Match(km, sigma_km, clock_rad, chi_squared, len(left) - 2, cost, errors, fault, bool(resistive))


def _zone(span: Span, km: float) -> tuple[float, float]:
    """The profiles jump at a series capacitor, so a search stays on its own side."""
    margin_km, gap_km = OVERREACH * span.length_km, 1e-4 * span.length_km
    walls = [at_km for at_km, _ in span.doubts.capacitors if span.first.km < at_km < span.second.km]
    low_km = max((wall + gap_km for wall in walls if wall < km), default=span.first.km - margin_km)
    return low_km, min((wall - gap_km for wall in walls if wall >= km), default=span.second.km + margin_km)


def _uses_prefault(span: Span) -> bool:
    return span.has_prefault and not span.tapped


def _gaps(span: Span, unknowns: Floats, deviates: Deviates) -> tuple[Floats, Complexes]:
    """For each variant, the differences that should vanish. Also the fault's state in the first variant."""
    chain_before, chain = vary(span.line, span.chain, span.doubts, deviates)
    (first_before, first), (second_before, second) = (end.varied(span.doubts, deviates) for end in span.ends)
    km, turn = unknowns[:, :1], np.exp(1j * unknowns[:, 1, None, None])
    drift = np.exp(1j * CLOCK_DRIFT_RAD * deviates.real(1, 1))
    from_first = chain.carry(first, span.first.km, km, 1)[:, 0]
    from_second = chain.carry(second * turn * drift, span.second.km, km, -1)[:, 0]
    gaps = line_modes(from_first[:, 0] - from_second[:, 0])
    if _uses_prefault(span):
        middle = [span.middle_km]
        apart = chain_before.carry(first_before, span.first.km, middle, 1)
        apart = apart - chain_before.carry(second_before * turn, span.second.km, middle, -1)
        gaps = np.hstack([gaps, line_modes(apart).reshape(-1, 4)])
    fault = np.stack([(from_first[:, 0] + from_second[:, 0]) / 2, from_first[:, 1] - from_second[:, 1]], axis=1)
    return np.column_stack([gaps.real, gaps.imag, _fault_volts(fault).imag]), fault[0]


def _fault_volts(fault: Complexes) -> Complexes:
    """The fault's complex power over its current: the voltage in phase with that current, and in quadrature."""
    volts, amps = fault[..., 0, :], fault[..., 1, :]
    return np.asarray((volts * amps.conj()).sum(axis=-1) / (np.linalg.norm(amps, axis=-1) + 1e-30), complex)


def _floors(span: Span, fault: Complexes) -> Floats:
    """What the model leaves out of each difference, in volts or amperes."""
    volts = MODEL_RESOLUTION * span.first.volts
    floors = [volts, volts]
    if _uses_prefault(span):
        fault_amps = max(size(end.during[1]) for end in span.ends)
        amps = span.doubts.skew * np.hypot(CHARGING_SKEW * span.charging_amps, LOAD_RESOLUTION * fault_amps)
        floors += [volts, volts, *[amps + volts / abs(span.series_ohm)] * 2]
    # A tap's current is counted with the fault's, and a guessed zero sequence must not sway the answer.
    blind = span.tapped or any(section.x0_ohm_per_km is None for section in span.line.sections)
    reactive = np.hypot(FAULT_REACTANCE[0] * _fault_volts(fault).real, FAULT_REACTANCE[1] * span.first.volts)
    return np.array([*floors, *floors, span.first.volts if blind else reactive])
