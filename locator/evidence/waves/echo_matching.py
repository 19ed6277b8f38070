"""Matches the echoes that a trial place predicts with the fronts that were found.

Each trial begins by taking one front for one path. The other paths follow, the strongest first. A match multiplies
the trial's odds by how much likelier it is than a chance coincidence, and narrows the place and the velocities as a
Kalman filter does. A miss lowers the odds by the chance of overlooking that echo.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from locator.arrays import Floats, Integers
from locator.documents.line import System
from locator.evidence.waves.arrivals import Arrival, Lag
from locator.evidence.waves.echo_paths import Paths

# The chance of finding an echo rises with its size, but is never sure: a fault or a bus may reflect almost nothing.
SUREST_FIND = 0.8
SURE_AMPLITUDE = 0.42
BLINDED_FIND = 0.15
# Mixing modes and ringing reverse the apparent polarity of about one echo in twenty.
# Channels of unknown quantity clip and ring, and reverse one in four.
POLARITY_TRUST = 0.9
UNKNOWN_POLARITY_TRUST = 0.5
CLEAR_LIKENESS = 0.7
# How often an end is a high impedance to a steep front, which reverses every echo from it: an AC line's trap or lone
# transformer, or a DC line's smoothing reactor.
HIGH_END_CHANCE: dict[System, float] = {"ac3": 0.03, "ac1": 0.03, "dc": 0.7}
# A branch often feeds a transformer and nothing else.
HIGH_BRANCH_END_CHANCE = 0.3
# Such an end must first charge its own few nanofarads through the line's surge impedance, which holds the echo up.
HIGH_END_HOLD_US = 2.0
# A front's time is sometimes off by a lobe of its ringing: this often, by this many times its stated doubt.
# A bus's capacitance, or a fault that turns the wave into a slower mode, does the same by some microseconds.
STRAY_SHARE = 0.25
STRAY_SIGMAS = 3.0
STRAY_US = 1.2
# Multiples repeat what the first echoes said, even when those came from a neighbouring line, so they count for less.
MULTIPLE_WEIGHT = 0.7
# Half of the chance fronts come from the station's own surroundings, and die away with this time constant.
EARLY_CLUTTER_SHARE = 0.5
CLUTTER_US = 400.0
SEED_PATHS_A_STATION = 4
SEED_ECHOES = 12
# By the stated velocity a fault near the piece's edge may seem to lie past it: by this share, or this many sigmas.
SEED_MARGIN = 0.01
SEED_SIGMAS = 3.0
# The chance that the line's length or velocity is plainly wrong, and by what share then.
WRONG_DATA_CHANCE = 0.02
WRONG_DATA_SIGMA = 0.02
# Once the strongest paths are matched, only the best trials go on.
PATHS_BEFORE_PRUNING = 4
TRIALS_AFTER_PRUNING = 120

# Rows of a trial's state.
TAU, LAG, STRETCH, FIRST_PATH = range(4)


@dataclass(frozen=True, eq=False)
class Trials:
    """Trial places in one piece. A state holds τ, the first station's lag behind the last, the share by which the
    whole line's travel time exceeds the stated one, and each path's delay."""

    paths: Paths
    mean: Floats
    covariance: Floats
    log_odds: Floats
    polarity: Floats  # trials by paths: 1 where the echo should have the first front's polarity, else -1
    held_us: Floats  # trials by paths: the part of the delay that is spent at the ends
    matched: Integers  # trials by paths: the index of the station's echo, or -1

    def best(self, count: int) -> "Trials":
        rows = np.argsort(-self.log_odds, kind="stable")[:count]
        return Trials(
            self.paths,
            self.mean[rows],
            self.covariance[rows],
            self.log_odds[rows],
            self.polarity[rows],
            self.held_us[rows],
            self.matched[rows],
        )


def try_places(arrivals: Sequence[Arrival], paths: Paths, lag: Lag | None) -> Trials | None:
    """Every place in the piece that one of the fronts suggests, weighed by all the others and by the clocks' `lag`."""
    seeds = _seeds(arrivals, paths)
    if not seeds:
        return None
    seed_path, seed_echo, tau_us = (np.array(column) for column in zip(*seeds, strict=True))
    trials, seed = _start(paths, tau_us)
    for path in map(int, np.unique(seed_path)):
        rows = np.flatnonzero(seed_path[seed] == path)
        arrival, echo = arrivals[paths.station[path]], seed_echo[seed[rows]]
        delays_us, sigmas_us, odds_us = _fronts(arrival, trials.polarity[rows, path])
        find = _find_chance(arrival, paths.amplitude[path], delays_us[echo])
        density = odds_us[np.arange(len(rows)), echo] / (abs(paths.slopes[path]) * paths.route.whole_us)
        trials.log_odds[rows] += np.log(find * density)
        _observe(trials, rows, path, echo, delays_us[echo], sigmas_us[echo] ** 2)
    if lag:
        variance = np.abs(trials.covariance[:, LAG, LAG]) + lag.sigma_us**2
        trials.log_odds[:] += np.log(2 * paths.route.whole_us / np.sqrt(2 * np.pi * variance))
        trials.log_odds[:] -= np.minimum((lag.time_us - trials.mean[:, LAG]) ** 2 / variance, 400) / 2
        _update(trials, np.arange(len(variance)), LAG, np.array(lag.time_us), np.array(lag.sigma_us**2))
    for path in range(len(paths.station)):
        if path == PATHS_BEFORE_PRUNING:
            trials = trials.best(TRIALS_AFTER_PRUNING)
        _match(trials, arrivals[paths.station[path]], path)
    return trials


def placeless_odds(arrivals: Sequence[Arrival], paths: Paths) -> float:
    """The odds of a fault somewhere in the piece, from the echoes of the joints and ends alone."""
    trials, _ = _start(paths, np.mean(paths.span_us, keepdims=True))
    for path in np.flatnonzero(paths.slopes == 0):
        _match(trials, arrivals[paths.station[path]], int(path))
    return float(np.exp(trials.log_odds).sum())


def _seeds(arrivals: Sequence[Arrival], paths: Paths) -> list[tuple[int, int, float]]:
    """(path, echo, τ) wherever a strong path would put a salient front's fault inside the piece."""
    low_us, high_us = paths.span_us
    delays_at_low_us = paths.crossings @ paths.stretches_us(np.array([low_us]))[0]
    slopes, velocity_sigma = paths.slopes, float(paths.velocity_errors.max())
    seeds = []
    for index, arrival in enumerate(arrivals):
        salient = np.argsort([-echo.salience for echo in arrival.echoes], kind="stable")[:SEED_ECHOES]
        for path in np.flatnonzero((paths.station == index) & (np.abs(slopes) == 2))[:SEED_PATHS_A_STATION]:
            for echo in salient:
                delay_us = arrival.echoes[echo].delay_us
                tau_us = low_us + (delay_us - delays_at_low_us[path]) / slopes[path]
                margin_us = max(SEED_MARGIN * (high_us - low_us), SEED_SIGMAS * velocity_sigma * delay_us / 2)
                if low_us - margin_us <= tau_us <= high_us + margin_us:
                    seeds.append((int(path), int(echo), float(np.clip(tau_us, low_us, high_us))))
    return seeds


def _start(paths: Paths, tau_us: Floats) -> tuple[Trials, Integers]:
    """Each place under each circumstance: the data right or wrong, and up to two ends a high impedance."""
    ends = paths.route.ends
    high = [chosen for count in range(3) for chosen in combinations(ends, count)]
    circumstances = np.array([[wrong, *(end in chosen for end in ends)] for wrong in (False, True) for chosen in high])
    usual = HIGH_END_CHANCE[paths.route.line.system]
    chances = np.array([WRONG_DATA_CHANCE, *(max(usual, HIGH_BRANCH_END_CHANCE * bool(end.branch)) for end in ends)])
    seed, circumstance = np.divmod(np.arange(len(tau_us) * len(circumstances)), len(circumstances))
    holds = circumstances[circumstance]
    mean, covariance = _prior(paths, tau_us[seed], holds[:, 0])
    log_odds = np.log(np.where(holds, chances, 1 - chances)).sum(1)
    reversals = holds[:, 1:] @ paths.end_bounces.T
    polarity, held_us = np.sign(paths.amplitude) * (-1.0) ** reversals, HIGH_END_HOLD_US * reversals
    mean[:, FIRST_PATH:] += held_us
    return Trials(paths, mean, covariance, log_odds, polarity, held_us, np.full(polarity.shape, -1)), seed


def _prior(paths: Paths, tau_us: Floats, wrong_data: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    route, stretches_us, velocity_errors = paths.route, paths.stretches_us(tau_us), paths.velocity_errors
    count, groups = velocity_errors.shape
    timed = np.vstack([paths.direct[0] - paths.direct[-1], np.full(count, 1 / route.whole_us), paths.crossings])
    shares = timed * stretches_us[:, None, :]
    times = shares.sum(2)
    # How each row answers to each independent unknown: the place, wrong data, each group's velocity, each length.
    effects = np.zeros((len(tau_us), FIRST_PATH + len(paths.station), 2 + groups + count))
    effects[:, TAU, 0] = route.whole_us
    effects[:, LAG:, 0] = (timed[:, paths.piece] - timed[:, paths.piece + 1]) * route.whole_us
    effects[:, LAG:, 1] = times * WRONG_DATA_SIGMA * wrong_data[:, None]
    effects[:, LAG:, 2 : 2 + groups] = shares @ velocity_errors
    effects[:, LAG:, 2 + groups :] = shares * route.length_sigma
    mean = np.column_stack([tau_us, times])
    mean[:, STRETCH] -= 1
    return mean, effects @ effects.transpose(0, 2, 1)


def _fronts(arrival: Arrival, polarity: Floats) -> tuple[Floats, Floats, Floats]:
    """Each front's delay and doubt. Then, by trial, its odds as the path's echo, over chance fronts' density."""
    delays_us, sigmas_us, likeness, salience = np.array(
        [(echo.delay_us, echo.sigma_us, echo.likeness, echo.salience) for echo in arrival.echoes]
    ).T
    unknown = arrival.picked is not None and arrival.picked.conductors.quantity == "wave"
    agreement = 1 + (UNKNOWN_POLARITY_TRUST if unknown else POLARITY_TRUST) * polarity[:, None] * np.clip(
        likeness / CLEAR_LIKENESS, -1, 1
    )
    return delays_us, sigmas_us, salience / salience.sum() * agreement / _clutter_per_us(arrival, delays_us)


def _clutter_per_us(arrival: Arrival, delays_us: Floats) -> Floats:
    """How the fronts that are no echo of the fault spread over the stretch watched."""
    early = np.exp(-delays_us / CLUTTER_US) / (CLUTTER_US * -np.expm1(-arrival.watched_us / CLUTTER_US))
    density: Floats = EARLY_CLUTTER_SHARE * early + (1 - EARLY_CLUTTER_SHARE) / arrival.watched_us
    return density


def _find_chance(arrival: Arrival, amplitude: float, delay_us: Floats) -> Floats:
    chance = SUREST_FIND * min(1.0, abs(amplitude) / SURE_AMPLITUDE)
    return np.where(delay_us < arrival.blind_us, BLINDED_FIND * chance, chance)


def _match(trials: Trials, arrival: Arrival, path: int) -> None:
    paths, row = trials.paths, FIRST_PATH + path
    expected_us, doubt = trials.mean[:, row], np.abs(trials.covariance[:, row, row])
    open_ = (trials.matched[:, path] < 0) & (expected_us - 3 * np.sqrt(doubt) < arrival.watched_us)
    find = _find_chance(arrival, paths.amplitude[path], expected_us) * open_
    weight = 1.0 if paths.crossings[path].max() <= 2 else MULTIPLE_WEIGHT
    if not arrival.echoes:
        trials.log_odds[:] += weight * np.log(1 - find)
        return
    delays_us, sigmas_us, odds_us = _fronts(arrival, trials.polarity[:, path])
    noise = np.array([sigmas_us, np.hypot(STRAY_SIGMAS * sigmas_us, STRAY_US)]) ** 2
    variance = doubt[:, None, None] + noise
    misfit = (delays_us - expected_us[:, None, None]) ** 2 / variance
    density = np.exp(-np.minimum(misfit, 200) / 2) / np.sqrt(2 * np.pi * variance) * [[1 - STRAY_SHARE], [STRAY_SHARE]]
    # One front cannot count twice. A path that lands on a front which is already explained is neither found nor missed.
    taken = (trials.matched[:, paths.station == paths.station[path], None] == np.arange(len(delays_us))).any(1)
    find = find * ~(taken & (misfit[:, 0] < 9)).any(1)
    odds = (density * (find[:, None] * odds_us * ~taken)[:, None, :]).reshape(len(find), -1)
    trials.log_odds[:] += weight * np.log(1 - find + odds.sum(1))
    rows = np.flatnonzero(odds.max(1) > 1 - find)
    stray, echo = np.divmod(odds.argmax(1)[rows], len(delays_us))
    _observe(trials, rows, path, echo, delays_us[echo], noise[stray, echo] / weight**2)


def _observe(trials: Trials, rows: Integers, path: int, echo: Integers, delay_us: Floats, noise: Floats) -> None:
    _update(trials, rows, FIRST_PATH + path, delay_us, noise)
    trials.matched[rows, path] = echo


def _update(trials: Trials, rows: Integers, row: int, time_us: Floats, noise: Floats) -> None:
    shared = trials.covariance[rows, :, row]
    gain = shared / (shared[:, row] + noise)[:, None]
    trials.mean[rows] += gain * (time_us - trials.mean[rows, row])[:, None]
    trials.covariance[rows] -= gain[:, :, None] * shared[:, None, :]
