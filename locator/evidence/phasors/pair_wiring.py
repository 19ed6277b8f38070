"""Checks of two stations against each other: one event, the same phases, and currents that point the right way."""

from itertools import product

import numpy as np

from locator.arrays import Complexes
from locator.evidence.phasors.loop_impedance import heading_of
from locator.evidence.phasors.mistakes import with_any_reactors, with_inner_capacitors, wrong_ratios
from locator.evidence.phasors.span import Span
from locator.evidence.phasors.station_wiring import (
    ALIKE,
    HEALTHY_UNBALANCE,
    ORDERS,
    UNLIKE,
    has_pattern,
    healthy_state,
    likeness,
)
from locator.evidence.phasors.voltage_profiles import Match, matches
from locator.measurement.phasors.terminal import Terminal
from locator.network.sequences import PHASES, rotation, size, unbalance

# Two recorders never agree this closely in every channel.
SAME_RECORD_SHARE = 1e-6
# Active power shows its direction where it is this share of the apparent power, whatever the angle errors.
LEAST_POWER_FACTOR = 0.15
# Within these shares a healthy span's two ends agree on what passes through it.
THROUGH_SHARE = 0.15
# A fault on the line seldom comes this near to a through-fault with one end reversed.
MIRROR_SHARE = 0.04
# Beyond this share of both ends' currents, what goes missing is a fault's and not an error.
LEAKING_SHARE = 0.25
# Reversing a transformer on the fault's evidence alone must make the phasors this much cheaper to explain.
REVERSAL_COST = 15.0


def same_record(first: Terminal, second: Terminal) -> bool:
    """Whether one record was given for two stations. Their currents may have been turned to point along the line."""
    ours, theirs = np.abs(first.during), np.abs(second.during)
    return bool((np.abs(ours - theirs) <= SAME_RECORD_SHARE * ours.max(axis=1, keepdims=True)).all())


def check_pair(span: Span) -> tuple[Span, list[str]]:
    warnings: list[str] = []
    for check in (_same_phases, _polarity, _through_ratio):
        span = check(span, warnings)
    return span, warnings


def _same_phases(span: Span, warnings: list[str]) -> Span:
    """A disturbance has one pattern over the phases all along a line, and the phases turn one way."""
    if not span.has_prefault:
        return span
    # The end that turns backward is taken to be the wrong one, or else the second.
    index = 0 if span.first.rotation < span.second.rotation else 1
    right, wrong = span.ends[1 - index], span.ends[index]
    patterns = [_pattern(end) for end in (right, wrong)]
    if patterns[0] is None or patterns[1] is None or wrong.before is None:
        return span
    scores = [
        abs(likeness(patterns[0], patterns[1][order])) * (rotation(wrong.before[0, order]) == right.rotation)
        for order in ORDERS
    ]
    if scores[0] > UNLIKE:
        return span
    # A balanced fault has its pattern in three orders, and only its point on the wave tells them apart.
    alike = [ORDERS[at] for at in np.argsort(scores)[::-1] if scores[at] > ALIKE]
    trials = [(order, span.with_end(index, wrong.rewired(order=order))) for order in alike]
    if not (agreeing := [(order, trial) for order, trial in trials if not trial.onsets_differ()]):
        return span
    order, renamed = agreeing[0]
    warnings.append(
        f"{right.name} and {wrong.name} do not name their phases alike. The phases "
        f"{', '.join(PHASES[phase] for phase in order)} at {wrong.name} were taken as A, B, C, and the fault's phases "
        f"are named as at {right.name}. Check the channels' roles, and that both records are of the same fault."
    )
    return renamed


def _pattern(end: Terminal) -> Complexes | None:
    """The clearer of the changes in voltage and in current."""
    clear = [quantity for quantity in (0, 1) if has_pattern(end, quantity)]
    clear.sort(key=lambda quantity: size(end.change[quantity]) / end.during_noise[quantity].max())
    return end.change[clear[-1]] if clear else None


def load_agrees(span: Span) -> bool | None:
    """Whether the load that enters at one end leaves at the other. None where it is too light to tell."""
    watts = []
    for end in span.ends:
        volts, amps = (healthy_state(end, quantity) for quantity in (0, 1))
        if volts is None or amps is None or unbalance(amps) > HEALTHY_UNBALANCE or span.tapped:
            return None
        power = volts @ amps.conj()
        if abs(power.real) < LEAST_POWER_FACTOR * abs(power):
            return None
        watts.append(float(power.real))
    if watts[0] * watts[1] > 0:
        return True
    return False if 2 / 3 < -watts[0] / watts[1] < 3 / 2 else None


def passes_through(span: Span, share: float = THROUGH_SHARE) -> bool:
    return span.missing_share() < share and span.voltage_misfit() < share


def _through_ratio(span: Span, warnings: list[str]) -> Span:
    """A wrong ratio makes a fault elsewhere seem to lose current on the line, in the same share as the load does."""
    if passes_through(span):
        return span
    suspects = [each for index in (0, 1) for each in wrong_ratios(span, index) if passes_through(each.span)]
    if not suspects:
        return span
    best = min(suspects, key=lambda each: (each.cost, each.span.voltage_misfit()))
    warnings += [best.warning] if best.warning else []
    return best.span


def _reversed(span: Span, *indices: int) -> Span:
    for index in indices:
        span = span.with_end(index, span.ends[index].reversed())
    return span


def _polarity(span: Span, warnings: list[str]) -> Span:
    agrees = load_agrees(span)
    disturbed = not any(end.steady or _only_charges(end) for end in span.ends)
    outward = [index for index, end in enumerate(span.ends) if disturbed and _faces_away(end, 1 - 2 * index)]
    if agrees is False:
        why = "before the fault both ends show the load flowing the same way, in or out"
        wrong = [_likelier_reversed(span)]
    else:
        why = "as recorded, no fault on or off the line could give these phasors"
        # Where the load agrees, it is both ends or neither.
        wrong = [0, 1] if agrees and outward else outward
        if agrees is None and len(outward) == 2 and passes_through(_reversed(span, index := _likelier_reversed(span))):
            wrong = [index]
        elif wrong and (passes_through(span) or not _fits_better(_reversed(span, *wrong), span)):
            wrong = []
    if wrong:
        warnings.append(
            f"The current transformers at {' and '.join(span.ends[index].name for index in wrong)} seem reversed: "
            f"{why}. Their currents were turned round. Check the polarity of the current and voltage transformers."
        )
    return _reversed(span, *wrong)


def _only_charges(end: Terminal) -> bool:
    """A line's charging current leads its voltage, as a reversed fault current would."""
    return end.energised and end.is_connected and size(end.during[1]) < end.surge_amps


def _faces_away(end: Terminal, inward: int) -> bool:
    return end.is_connected and heading_of(end) == -inward


def _likelier_reversed(span: Span) -> int:
    """Either choice mends the load. The right one leaves a healthy span's voltages, or a fault that takes power."""
    trials = [_reversed(span, index) for index in (0, 1)]
    if trials[0].missing_share() < LEAKING_SHARE:
        return int(np.argmin([trial.voltage_misfit() for trial in trials]))
    return int(np.argmin([_best_match(trial).cost for trial in trials]))


def _best_match(span: Span) -> Match:
    return matches(with_any_reactors(with_inner_capacitors(span)))[0]


def _fits_better(trial: Span, span: Span) -> bool:
    if any(end.saturated for end in span.ends):
        return False
    match = _best_match(trial)
    on_span = span.first.km - 2 * match.sigma_km <= match.km <= span.second.km + 2 * match.sigma_km
    return on_span and match.resistive and match.cost + REVERSAL_COST < _best_match(span).cost


def mirrors_through_fault(span: Span) -> bool:
    """Whether reversing some of one end's currents would leave a fault off the span, with no load to vouch for them."""
    if load_agrees(span) is not None:
        return False
    signs = [np.array([(1, 1, 1), each], float) for each in product((1, -1), repeat=3)][1:]
    trials = (span.with_end(index, end.rewired(gains)) for index, end in enumerate(span.ends) for gains in signs)
    return any(passes_through(trial, MIRROR_SHARE) for trial in trials)
