"""Makes every station time the same step of an arc that strikes in several.

The steps leave the fault with the same spacing and sizes in every direction. So the shift between two stations'
trains is the one at which their fronts coincide, and the step to time is the largest that all of them show.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from locator.measurement.waves.echoes import Echo
from locator.measurement.waves.picking import Picked, timed_at
from locator.measurement.waves.train import TRAIN_US, Step, Train

# An echo is smaller than the front that caused it, so one that has grown by this factor is most likely a new step.
STEP_GROWTH = 1.2
# With no other station to bear it out, it takes this much.
LONE_GROWTH = 1.8
# The chance that a front shows at the other station too, where it would top the noise there.
FIRST_TWIN_CHANCE = 0.98
STEP_TWIN_CHANCE = 0.9
ECHO_TWIN_CHANCE = 0.3
# Twins differ in time by a lobe of their ringing, and in size by this much of a natural logarithm. Unrelated fronts'
# sizes differ by the second.
TWIN_SIGMA_US = 1.5
TWIN_SIZE_SIGMA = 0.5
ANY_SIZE_SIGMA = 1.5
TWIN_SIGMAS = 3.0
# Before the trains are compared, the two picked fronts are one and the same this often.
SAME_FIRST_CHANCE = 0.7
LEAST_TIMED_SIZE = 0.4
# The fault splits an echo between the two ends, with opposite signs, so neither keeps more than half. A front that
# every station shows larger and alike is one more step, and counts this little as an echo. One station needs more.
REPEAT_SIZE = 0.5
LONE_REPEAT_SIZE = 0.65
REPEAT_SALIENCE = 0.05
# An earlier step's echo may seem this much larger than that step's size leads one to expect.
GHOST_SIZE = 2.0


@dataclass(frozen=True, eq=False)
class Pairing:
    """`chance` is that the picks are of one step. `stepped` says that they were moved on to a later one."""

    picks: tuple[Picked, ...] = ()
    chance: float = 1.0
    stepped: bool = False


def paired(picks: Sequence[Picked]) -> Pairing:
    pairing = _on_one_step(picks)
    if len(picks) < 2 and not pairing.stepped:
        return pairing
    return replace(pairing, picks=tuple(_without_repeats(picked, pairing.picks) for picked in pairing.picks))


def _without_repeats(picked: Picked, picks: Sequence[Picked]) -> Picked:
    least_size = REPEAT_SIZE if len(picks) > 1 else LONE_REPEAT_SIZE

    def shows(other: Picked, echo: Echo) -> bool:
        sign = echo.likeness if len(picks) > 1 and picked.conductors.quantity == "wave" else 1
        large = (each for each in other.echoes if each.size >= least_size and each.likeness * sign > 0)
        return any(abs(each.delay_us - echo.delay_us) <= TWIN_SIGMAS * TWIN_SIGMA_US for each in large)

    echoes = (e.discounted(REPEAT_SALIENCE) if all(shows(other, e) for other in picks) else e for e in picked.echoes)
    return replace(picked, echoes=tuple(echoes))


def _on_one_step(picks: Sequence[Picked]) -> Pairing:
    trains = [picked.train for picked in picks]
    grown = [[step for step in train.steps if step.growth >= STEP_GROWTH] for train in trains]
    if not all(grown) or all(step.is_picked for steps in grown for step in steps):
        return Pairing(tuple(picks))
    if len(picks) == 1:
        if not any(step.growth >= LONE_GROWTH and step.time_us > 0 and not step.is_picked for step in grown[0]):
            return Pairing(tuple(picks))
        return Pairing((_moved(picks[0], max(trains[0].steps, key=lambda step: step.size)),), stepped=True)
    clearest = min(trains, key=lambda train: train.faintest)
    shifts = [(0.0, 1.0) if train is clearest else best_shift(clearest, train) for train in trains]
    chance = min(each for _, each in shifts)
    for step in reversed([step for step in clearest.steps if step.growth >= 1]):
        twins = [_twin(step, train, shift_us) for train, (shift_us, _) in zip(trains, shifts, strict=True)]
        found = [twin for twin in twins if twin and twin.size >= LEAST_TIMED_SIZE * step.size]
        if len(found) == len(picks):
            moved = (_moved(picked, twin) for picked, twin in zip(picks, found, strict=True))
            return Pairing(tuple(moved), chance, stepped=not all(twin.is_picked for twin in found))
    return Pairing(tuple(picks), chance)


def _moved(picked: Picked, to: Step) -> Picked:
    """Timed at this step. Each earlier one echoes too, fainter and as much sooner, and those ghosts are dropped."""
    sharper = to.front.timing.sigma < picked.first.timing.sigma / 2
    moved = picked if to.is_picked and not sharper else timed_at(picked, to.front)
    earlier = [step for step in picked.train.steps if step.growth >= STEP_GROWTH and step.time_us < to.time_us]

    def is_ghost(ghost: Echo, echo: Echo, step: Step) -> bool:
        off_us = echo.delay_us - ghost.delay_us - (to.time_us - step.time_us)
        alike = ghost.likeness * echo.likeness > 0 and ghost.size < GHOST_SIZE * echo.size * step.size / to.size
        return alike and abs(off_us) <= 2 * _sigma_us(step, to)

    echoes = moved.echoes
    kept = (each for each in echoes if not any(is_ghost(each, *pair) for pair in product(echoes, earlier)))
    return replace(moved, echoes=tuple(kept), stepped=len(earlier) > 0)


def best_shift(one: Train, other: Train) -> tuple[float, float]:
    """By how much a step's time in the other train exceeds its time in the one, and the probability of that."""
    grown = [[step for step in train.steps if step.growth >= STEP_GROWTH] for train in (one, other)]
    trials = [(0.0, SAME_FIRST_CHANCE, TWIN_SIGMA_US)]
    prior = (1 - SAME_FIRST_CHANCE) / (len(grown[0]) * len(grown[1]))
    # However the echoes happen to line up, a faint precursor at one station is not the flashover at the other.
    trials += [
        (b.time_us - a.time_us, prior * np.exp(-((np.log(a.size / b.size) / ANY_SIZE_SIGMA) ** 2) / 2), _sigma_us(a, b))
        for a, b in product(*grown)
    ]
    shifts_us, priors, sigmas_us = np.array(trials).T
    odds = priors * np.exp([(_log_odds(one, other, shift) + _log_odds(other, one, -shift)) / 2 for shift in shifts_us])
    best = int(np.argmax(odds))
    alike = np.abs(shifts_us - shifts_us[best]) <= TWIN_SIGMAS * np.maximum(sigmas_us, sigmas_us[best])
    return float(shifts_us[best]), float(odds[alike].sum() / odds.sum())


def _log_odds(one: Train, other: Train, shift_us: float) -> float:
    """How much likelier the one train's fronts are as twins of the other's than as chance coincidences."""
    times_us, sigmas_us, sizes = np.array([(step.time_us, step.sigma_us, step.size) for step in other.steps]).T
    total = 0.0
    for step in one.steps:
        at_us = step.time_us + shift_us
        chance = STEP_TWIN_CHANCE if step.growth >= STEP_GROWTH else ECHO_TWIN_CHANCE
        chance = (FIRST_TWIN_CHANCE if at_us < times_us[0] else chance) / (1 + (1.5 * other.faintest / step.size) ** 4)
        variance = sigmas_us**2 + step.sigma_us**2 + TWIN_SIGMA_US**2
        in_time = np.exp(-((times_us - at_us) ** 2) / variance / 2) / np.sqrt(2 * np.pi * variance)
        unlike = np.log(sizes / step.size) ** 2 / 2
        in_size = ANY_SIZE_SIGMA / TWIN_SIZE_SIGMA * np.exp(unlike / ANY_SIZE_SIGMA**2 - unlike / TWIN_SIZE_SIGMA**2)
        total += np.log(1 - chance + chance * float(in_time @ in_size) * TRAIN_US / max(len(times_us), 5))
    return float(total)


def _sigma_us(one: Step, other: Step) -> float:
    return float(np.linalg.norm([one.sigma_us, other.sigma_us, TWIN_SIGMA_US]))


def _twin(step: Step, train: Train, shift_us: float) -> Step | None:
    nearest = min(train.steps, key=lambda each: abs(each.time_us - shift_us - step.time_us))
    return nearest if abs(nearest.time_us - shift_us - step.time_us) <= TWIN_SIGMAS * _sigma_us(step, nearest) else None
