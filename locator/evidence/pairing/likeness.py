"""What the waveforms say: the odds that two records hold one disturbance, whatever their clocks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from locator.arrays import Complexes
from locator.documents.line import END_SLACK_KM, Line
from locator.evidence.pairing.imprint import Imprint
from locator.network.constants import series_ohm_per_km, shunt_siemens_per_km
from locator.network.route import Route
from locator.network.sequences import line_modes, size, without_zero

# One wiring mistake spoils every clue at once, so together they never count for less than this.
LEAST_ODDS = 0.01
# A record that shows nothing cannot bear out a pair, and joins an event only on a clock that is known.
QUIET_ODDS = 0.05
# A change below this is lost in the CTs' errors.
LEAST_CHANGE_A = 30.0
# A fault's current lags the voltage by about this.
SOURCE_LAG_DEG = 75.0


@dataclass(frozen=True)
class Clue:
    """`misfit` is in standard deviations of true pairs. Of two different faults a share `by_chance` agree as well,
    and of true pairs a share `by_mishap` do not: wiring, saturation, or a line that is not as described."""

    misfit: float
    by_chance: float
    by_mishap: float

    @property
    def odds(self) -> float:
        return (1 - self.by_mishap) * math.exp(-(min(self.misfit, 30) ** 2) / 2) / self.by_chance + self.by_mishap


def waveform_odds(line: Line, stations: tuple[str, str], one: Imprint, other: Imprint) -> float:
    if "load" in (one.kind, other.kind):
        return QUIET_ODDS
    with np.errstate(all="ignore"):
        odds = [clue.odds for clue in clues(line, stations, one, other) if math.isfinite(clue.misfit)]
    return max(math.prod(odds), LEAST_ODDS)


def feeds_more(imprint: Imprint) -> bool:
    """Whether this end, on a live line, sent more power into it after the onset than before."""
    if not imprint.before:
        return False
    before, during = imprint.phasors()
    gained_w = np.vdot(during[1], during[0]).real - np.vdot(before[1], before[0]).real
    return bool(size(before[0]) > size(during[0]) / 2 and gained_w > LEAST_CHANGE_A * size(before[0]))


def clues(line: Line, stations: tuple[str, str], one: Imprint, other: Imprint) -> Iterator[Clue]:
    if one.before and other.before:
        yield Clue(_angle_deg(_pattern(one), _pattern(other)) / 10, by_chance=0.3, by_mishap=0.02)
        if stations[0] == stations[1]:
            yield from _at_one_station(one, other)
        elif not all(each.phasors()[0][0].any() for each in (one, other)):
            # All sources are mostly inductive, so the currents that they feed lag the fault's voltage alike.
            yield _point_on_wave(_pattern(one), _pattern(other), one, other, doubt_deg=10)
        elif _are_the_only_ends(line, stations) and all(each.phasors()[0][1].any() for each in (one, other)):
            yield from _across_the_line(line, one, other)
        else:
            yield _point_on_wave(one.phasors()[0][0], other.phasors()[0][0], one, other, doubt_deg=10)
        return
    if len(one.front) == len(other.front) == 2:
        # The two ends often trigger on different steps of a real arc.
        yield Clue(_angle_deg(np.array(one.front), np.array(other.front)) / 12, by_chance=0.3, by_mishap=0.4)
    elif (one.before and len(other.front) == 2) or (other.before and len(one.front) == 2):
        yield _front_of_the_fault(*((one, other) if one.before else (other, one)))
    if one.echoes_us and other.echoes_us and stations[0] != stations[1] and _are_the_only_ends(line, stations):
        yield _round_trips(Route.of(line).travel_us, one, other)


def _pattern(imprint: Imprint) -> Complexes:
    """The change in the line modes. The grid carries both modes alike, so their ratio is the fault's, everywhere."""
    before, during = imprint.phasors()
    volts, amps = line_modes(during - before)
    return np.asarray(amps if size(amps) > LEAST_CHANGE_A or not volts.any() else volts)


def _angle_deg(one: Complexes, other: Complexes) -> float:
    cosine = float(abs(np.vdot(one, other)) / np.linalg.norm(one) / np.linalg.norm(other))
    return math.degrees(math.acos(min(cosine, 1.0)))


def _point_on_wave(volts: Complexes, other_volts: Complexes, one: Imprint, other: Imprint, doubt_deg: float) -> Clue:
    """Both ends saw the fault strike at the same angle of the voltage."""
    turn = np.vdot(volts, other_volts)
    sample_deg = 360 * one.frequency_hz / min(one.rate_hz, other.rate_hz)
    sigma_deg = math.hypot(15, sample_deg, doubt_deg)
    misfit = abs(np.angle(turn, deg=True)) / sigma_deg if turn else math.nan
    # Flashovers crowd around the two crests. A fault that grows slowly blurs its onset, but seldom by half a cycle.
    is_other_crest = turn.real < -0.8 * abs(turn)
    return Clue(float(misfit), by_chance=min(sigma_deg / 80, 1), by_mishap=0.04 if is_other_crest else 0.25)


def _front_of_the_fault(relay: Imprint, waves: Imprint) -> Clue:
    """A front carries the current that the voltage of that instant drives into the faulted phases.

    So it has the direction and sign of the relay's change of current, turned into phase with the voltage.
    """
    volts, change = line_modes(relay.phasors()[0][0]), _pattern(relay)
    lag = np.angle(np.vdot(change, volts)) if volts.any() else math.radians(SOURCE_LAG_DEG)
    expected = (change * np.exp(1j * lag)).real
    cosine = expected @ waves.front / np.linalg.norm(expected) / np.linalg.norm(waves.front)
    return Clue(math.degrees(np.arccos(np.clip(cosine, -1, 1))) / 15, by_chance=0.15, by_mishap=0.3)


def _at_one_station(one: Imprint, other: Imprint) -> Iterator[Clue]:
    """Two relays on one line end see the same currents."""
    amps, other_amps = (np.abs(each.phasors()[1][1]) for each in (one, other))
    if amps.any() and other_amps.any():
        yield Clue(float(np.linalg.norm(amps - other_amps) / np.linalg.norm(amps)) / 0.05, by_chance=0.1, by_mishap=0.1)


def _are_the_only_ends(line: Line, stations: tuple[str, str]) -> bool:
    if line.branches:
        return False
    first_km, last_km = sorted(line.station(name).at_km for name in stations)
    return first_km <= END_SLACK_KM and last_km >= line.length_km - END_SLACK_KM


def _across_the_line(line: Line, one: Imprint, other: Imprint) -> Iterator[Clue]:
    """The line as one π section. The load current that it carried puts both ends' phasors on one clock."""
    (before, during), (far_before, far_during) = one.phasors(), other.phasors()
    is_plain = not (line.taps or line.series_capacitors or line.parallel_circuits)
    if not is_plain or not all(section.x1_ohm_per_km for section in line.sections):
        yield _point_on_wave(before[0], far_before[0], one, other, doubt_deg=10)
        return
    hz = line.frequency_hz or one.frequency_hz
    ohm = sum(np.array(series_ohm_per_km(each, hz)) * each.length_km for each in line.sections)
    siemens = sum(np.array(shunt_siemens_per_km(each, hz)) * each.length_km for each in line.sections)
    for state in (before, during, far_before, far_during):
        state[1] -= _by_sequence(np.asarray(siemens) / 2, state[0])
    carried = before[0] - _by_sequence(np.asarray(ohm), before[1])
    yield _point_on_wave(carried, far_before[0], one, other, doubt_deg=0)
    turn = np.exp(1j * np.angle(np.vdot(far_before[0], carried)))
    misfit = _one_fault(np.asarray(ohm), during, during - before, turn * far_during, turn * (far_during - far_before))
    yield Clue(misfit, by_chance=0.12, by_mishap=0.1)


def _one_fault(ohm: Complexes, near: Complexes, change: Complexes, far: Complexes, far_change: Complexes) -> float:
    """How badly one fault, on the line or beyond it, explains both ends.

    An arc takes no reactive power, which gives its distance from each end: Im(U·If*) / Im(Z·I·If*). The two must add
    up to the line. The place where the two ends' changes of voltage meet must be real, too.
    """
    fault_a = change[1] + far_change[1]
    passing = size(fault_a) / max(size(change[1]), size(far_change[1])) / 0.1
    reactive = [(np.vdot(fault_a, end[0]), np.vdot(fault_a, _by_sequence(ohm, end[1]))) for end in (near, far)]
    shares = [fed.imag / taken.imag for fed, taken in reactive]
    drop = ohm[0] * line_modes(fault_a)
    meeting = np.vdot(drop, line_modes(change[0] - far_change[0] + ohm[0] * far_change[1])) / np.vdot(drop, drop)
    # Z0 is known to a tenth or so. A resistive fault on a short line also magnifies the instruments' angle errors.
    sigma = math.hypot(0.08, *(0.02 * abs(fed / taken.imag) for fed, taken in reactive))
    inside = math.hypot(sum(shares) - 1, meeting.imag) / sigma
    # A wide doubt lets anything agree, which must not pass for a confirmation.
    return float(min(passing, math.hypot(inside, math.sqrt(2 * min(math.log(sigma / 0.08), 2)))))


def _by_sequence(positive_and_zero: Complexes, phases: Complexes) -> Complexes:
    return np.asarray(positive_and_zero[0] * without_zero(phases) + positive_and_zero[1] * phases.mean(), complex)


def _round_trips(travel_us: float, one: Imprint, other: Imprint) -> Clue:
    """The fault's echoes at the two ends add up to twice the line's travel time. Real records often hide them."""
    sums_us = np.add.outer(one.echoes_us, other.echoes_us)
    sigma_us = math.hypot(0.005 * 2 * travel_us, 1e6 / min(one.rate_hz, other.rate_hz))
    return Clue(float(np.abs(sums_us - 2 * travel_us).min()) / sigma_us, by_chance=0.07, by_mishap=0.4)
