"""Matches the echoes that a trial place predicts with the fronts that were found.

Each trial begins by taking one front for one path. The other paths follow, the strongest first. A match multiplies
the trial's odds by how much likelier it is than a chance coincidence, and narrows the place and the velocities as a
Kalman filter does. A miss lowers the odds by the chance of overlooking that echo.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats, Integers
from locator.route import Route
from locator.signals.waves.arrivals import Arrival
from locator.signals.waves.paths import Paths

import os

# The chance of finding an echo rises with its size, but is never sure: a fault or a bus may reflect almost nothing.
SUREST_FIND = float(os.environ.get("SF", 0.85))
SURE_AMPLITUDE = 0.42
BLINDED_FIND = 0.15
# Line traps and mixing modes reverse about one echo in ten.
POLARITY_TRUST = float(os.environ.get("PT", 0.8))
CLEAR_LIKENESS = 0.7
# A front's time is sometimes off by a lobe of its ringing: this often, by this many times its stated doubt.
STRAY_SHARE = 0.15
STRAY_SIGMAS = 4.0
# An echo's modes run at slightly different speeds, which blurs its delay by this share.
DISPERSION_SHARE = float(os.environ.get("DS", 3e-4))
# Multiples repeat what the first echoes said, even when those came from a neighbouring line, so they count for less.
MULTIPLE_WEIGHT = float(os.environ.get("MW", 0.5))
SEED_PATHS_A_STATION = 4
SEED_ECHOES = 12
# The chance that the line's length or velocity is plainly wrong, and by what share then.
WRONG_DATA_CHANCE = 0.02
WRONG_DATA_SIGMA = 0.02

# Rows of a trial's state.
TAU, LAG, STRETCH, FIRST_PATH = range(4)


@dataclass(frozen=True, eq=False)
class Trials:
    """Trial places in one piece. A state holds τ, the first station's lag behind the last, the share by which the whole
    line's travel time exceeds the stated one, and each path's delay."""

    paths: Paths
    mean: Floats
    covariance: Floats
    log_odds: Floats
    matched: Integers  # trials by paths: the index of the station's echo, or -1


def try_places(route: Route, arrivals: Sequence[Arrival], paths: Paths) -> Trials | None:
    """Every place in the piece that one of the fronts suggests, weighed by all the others."""
    seeds = _seeds(arrivals, paths)
    if not seeds:
        return None
    seed_path, seed_echo, tau_us = (np.array(column * 2) for column in zip(*seeds, strict=True))
    wrong_data = np.repeat([False, True], len(seeds))
    mean, covariance = _prior(route, paths, tau_us, wrong_data)
    log_odds = np.log(np.where(wrong_data, WRONG_DATA_CHANCE, 1 - WRONG_DATA_CHANCE))
    trials = Trials(paths, mean, covariance, log_odds, np.full((len(tau_us), len(paths.station)), -1))
    for path in np.unique(seed_path):
        rows = np.flatnonzero(seed_path == path)
        arrival, echo = arrivals[paths.station[path]], seed_echo[rows]
        delays_us, sigmas_us, odds_us = _fronts(arrival, paths.amplitude[path])
        find = _find_chance(arrival, paths.amplitude[path], delays_us[echo])
        log_odds[rows] += np.log(find * odds_us[echo] / (abs(paths.slopes[path]) * route.travel_us))
        _observe(trials, rows, path, echo, delays_us[echo], sigmas_us[echo] ** 2)
    for path in range(len(paths.station)):
        _match(trials, arrivals[paths.station[path]], path)
    return trials


def _seeds(arrivals: Sequence[Arrival], paths: Paths) -> list[tuple[int, int, float]]:
    """(path, echo, τ) wherever a strong path would put a salient front's fault inside the piece."""
    low_us, high_us = paths.nodes_us[paths.piece : paths.piece + 2]
    delays_at_low_us = paths.crossings @ paths.stretches_us(np.array([low_us]))[0]
    margin_us = 0.01 * (high_us - low_us)
    seeds = []
    for index, arrival in enumerate(arrivals):
        salient = np.argsort([-echo.salience for echo in arrival.echoes], kind="stable")[:SEED_ECHOES]
        telling = np.flatnonzero((paths.station == index) & (paths.slopes != 0))
        single = [path for path in telling if abs(paths.slopes[path]) <= 2]
        for path in single[:SEED_PATHS_A_STATION]:
            for echo in salient:
                tau_us = low_us + (arrival.echoes[echo].delay_us - delays_at_low_us[path]) / paths.slopes[path]
                if low_us - margin_us <= tau_us <= high_us + margin_us:
                    seeds.append((int(path), int(echo), float(np.clip(tau_us, low_us, high_us))))
    return seeds


def _prior(
    route: Route, paths: Paths, tau_us: Floats, wrong_data: np.typing.NDArray[np.bool_]
) -> tuple[Floats, Floats]:
    stretches_us = paths.stretches_us(tau_us)
    count, groups = stretches_us.shape[1], route.velocity_errors.shape[1]
    timed = np.vstack([paths.direct[0] - paths.direct[-1], np.full(count, 1 / route.travel_us), paths.crossings])
    shares = timed * stretches_us[:, None, :]
    times = shares.sum(2)
    slopes = timed[:, paths.piece] - timed[:, paths.piece + 1]
    # How each row answers to each independent unknown: the place, wrong data, each group's velocity, each length.
    effects = np.zeros((len(tau_us), FIRST_PATH + len(paths.station), 2 + groups + count))
    effects[:, TAU, 0] = route.travel_us
    effects[:, LAG:, 0] = slopes * route.travel_us
    effects[:, LAG:, 1] = times * WRONG_DATA_SIGMA * wrong_data[:, None]
    effects[:, LAG:, 2 : 2 + groups] = shares @ route.velocity_errors[paths.sections]
    effects[:, LAG:, 2 + groups :] = shares * route.length_sigma
    mean = np.column_stack([tau_us, times])
    mean[:, STRETCH] -= 1
    return mean, effects @ effects.transpose(0, 2, 1)


def _fronts(arrival: Arrival, amplitude: float) -> tuple[Floats, Floats, Floats]:
    """Each front's delay, its doubt, and its odds of being this path's echo times the stretch that was watched."""
    delays_us, sigmas_us, likeness, salience = np.array(
        [(echo.delay_us, echo.sigma_us, echo.likeness, echo.salience) for echo in arrival.echoes]
    ).T
    polarity = 1 + POLARITY_TRUST * np.sign(amplitude) * np.clip(likeness / CLEAR_LIKENESS, -1, 1)
    odds_us = arrival.watched_us * salience / salience.sum() * polarity
    return delays_us, np.hypot(sigmas_us, DISPERSION_SHARE * delays_us), odds_us


def _find_chance(arrival: Arrival, amplitude: float, delay_us: Floats) -> Floats:
    chance = SUREST_FIND * min(1.0, abs(amplitude) / SURE_AMPLITUDE) ** float(os.environ.get("FE", 1))
    return np.where(delay_us < arrival.blind_us, BLINDED_FIND * chance, chance)


def _match(trials: Trials, arrival: Arrival, path: int) -> None:
    paths, row = trials.paths, FIRST_PATH + path
    expected_us, doubt = trials.mean[:, row], trials.covariance[:, row, row]
    open_ = (trials.matched[:, path] < 0) & (expected_us - 3 * np.sqrt(np.abs(doubt)) < arrival.watched_us)
    find = _find_chance(arrival, paths.amplitude[path], expected_us) * open_
    weight = 1.0 if paths.crossings[path].max() <= 2 and abs(paths.slopes[path]) == 2 else MULTIPLE_WEIGHT
    if not arrival.echoes:
        trials.log_odds[:] += weight * np.log(1 - find)
        return
    delays_us, sigmas_us, odds_us = _fronts(arrival, paths.amplitude[path])
    noise = np.array([sigmas_us, STRAY_SIGMAS * sigmas_us]) ** 2
    variance = np.abs(doubt)[:, None, None] + noise
    misfit = (delays_us - expected_us[:, None, None]) ** 2 / variance
    density = np.exp(-misfit / 2) / np.sqrt(2 * np.pi * variance) * np.array([[1 - STRAY_SHARE], [STRAY_SHARE]])
    # One front cannot count twice. A path that lands on a front which is already explained is neither found nor missed.
    taken = (trials.matched[:, paths.station == paths.station[path], None] == np.arange(len(delays_us))).any(1)
    find = find * ~(taken & (misfit[:, 0] < 9)).any(1)
    odds = (find[:, None, None] * density * odds_us * ~taken[:, None, :]).reshape(len(find), -1)
    trials.log_odds[:] += weight * np.log(1 - find + odds.sum(1))
    rows = np.flatnonzero(odds.max(1) > 1 - find)
    stray, echo = np.divmod(odds.argmax(1)[rows], len(delays_us))
    _observe(trials, rows, path, echo, delays_us[echo], noise[stray, echo] / weight**2)


def _observe(trials: Trials, rows: Integers, path: int, echo: Integers, delay_us: Floats, noise: Floats) -> None:
    row = FIRST_PATH + path
    shared = trials.covariance[rows, :, row]
    gain = shared / (shared[:, row] + noise)[:, None]
    trials.mean[rows] += gain * (delay_us - trials.mean[rows, row])[:, None]
    trials.covariance[rows] -= gain[:, :, None] * shared[:, None, :]
    trials.matched[rows, path] = echo
