"""One fast record to its fronts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from locator.documents.errors import InputError
from locator.documents.event import Settings
from locator.measurement.waves import messages
from locator.measurement.waves.broad_view import LEAST_RINGING_US, seen_broadly
from locator.measurement.waves.burst import RINGING_US, burst_start
from locator.measurement.waves.echoes import Echo, echoes_after
from locator.measurement.waves.first_front import CLEAR_SCALE, FirstFront, first_front, peak_from
from locator.measurement.waves.modes import Conductors, conductors_of
from locator.measurement.waves.ringing import ringing_us
from locator.measurement.waves.scales import Scale, scales_of
from locator.measurement.waves.timing import Timing, time_front
from locator.measurement.waves.train import TRAIN_US, Train, train_of
from locator.recordings.station_record import Record

# The quiet stretch that the noise is measured on, and how far a burst may grow after its start is found.
QUIET_US = 1000.0
GROWTH_US = 30.0
FEWEST_QUIET_SAMPLES = 100
# Echoes are watched for a little over one round trip of the line, which holds the fault's and the far end's.
WATCHED_TRAVELS = 2.3
SHORTEST_WATCH_US = 200.0
MOST_WATCHED_SAMPLES = 400_000
# A preferred quantity gives way to another only if its front is no clearer than this, in noise rms.
CLEAR_ENOUGH = 15.0
# A bus delays a current's front by less than this many of the front's own rises.
BUS_DELAY_RISES = 2.0
# A pick by eye is good to about a sample, and to no better than this.
USER_SIGMA_US = 0.3


@dataclass(frozen=True, eq=False)
class Picked:
    """A record's fronts. `scales` and `first` count samples from `offset` in the record."""

    record: Record
    conductors: Conductors
    offset: int
    scales: list[Scale]  # of the wavelet that found the front
    slopes: list[Scale]  # of the spline, which timed it
    watched: int  # samples after the first front in which echoes are sought
    first: FirstFront
    echoes: tuple[Echo, ...]
    blind_us: float
    stepped: bool = False  # the arc struck in steps, and `first` is the one that is timed

    @property
    def per_us(self) -> float:
        return self.record.rate_hz / 1e6

    @property
    def first_us(self) -> float:
        """From the record's first sample."""
        return (self.offset + self.first.timing.at) / self.per_us

    @property
    def watched_us(self) -> float:
        return min(self.watched, len(self.scales[0].modulus) - self.first.timing.at) / self.per_us

    @cached_property
    def train(self) -> Train:
        """Its times count from `first`."""
        return train_of(self.first, self.slopes, self.per_us)

    def around_first(self, before_us: float, after_us: float) -> tuple[int, int]:
        """The record's samples from `before_us` ahead of the first front to `after_us` past it."""
        start = max(0, round((self.first_us - before_us) * self.per_us))
        return start, min(self.record.samples, round((self.first_us + after_us) * self.per_us) + 1)


def pick(record: Record, travel_us: float, settings: Settings) -> Picked | None:
    """The fronts in the record's most trustworthy quantity that shows any."""
    stated_us = record.entry.picks_us
    if not all(0 <= time_us * record.rate_hz / 1e6 < record.samples - 1 for time_us in stated_us):
        raise InputError(messages.pick_outside(record.station.name))
    if len(stated_us) > 1 and stated_us[1] <= stated_us[0]:
        raise InputError(messages.picks_out_of_order(record.station.name))
    best = None
    for conductors in conductors_of(record):
        picked = _pick_in(record, conductors, travel_us, settings)
        if picked and (best is None or picked.first.clarity > 2 * best.first.clarity):
            best = picked
        if best and (best.first.clarity >= CLEAR_ENOUGH or stated_us):
            break
    return _sharpened(best, settings) if best and not stated_us else best


def _sharpened(picked: Picked, settings: Settings) -> Picked:
    """An inductive bus rounds the current's front off and leaves the voltage's sharp, so the earlier one is taken."""
    record, timing = picked.record, picked.first.timing
    voltages = [each for each in conductors_of(record) if each.quantity == "voltage"]
    if picked.conductors.quantity != "current" or not voltages:
        return picked
    offset, stop = picked.around_first(max(RINGING_US, FEWEST_QUIET_SAMPLES / picked.per_us), GROWTH_US)
    by_mode = voltages[0].line_modes(voltages[0].stretch(offset, stop))
    at = picked.offset + timing.at - offset
    slopes = scales_of(by_mode, record.rate_hz, int(at), "spline")
    first = first_front(slopes, slopes, 0, by_mode.shape[1], settings.pick_threshold)
    if first is None or first.clarity < CLEAR_SCALE or not 0 < at - first.timing.at <= BUS_DELAY_RISES * timing.rise:
        return picked
    earlier = replace(timing, at=timing.at - (at - first.timing.at))
    return replace(picked, first=replace(picked.first, timing=earlier))


def _pick_in(record: Record, conductors: Conductors, travel_us: float, settings: Settings) -> Picked | None:
    per_us, stated_us = record.rate_hz / 1e6, record.entry.picks_us
    burst = round(stated_us[0] * per_us) if stated_us else burst_start(conductors, record.rate_hz)
    if burst is None:
        return None
    watched = _watched_samples(travel_us, per_us)
    offset = max(0, burst - min(max(round(QUIET_US * per_us), FEWEST_QUIET_SAMPLES), MOST_WATCHED_SAMPLES))
    by_mode = conductors.line_modes(conductors.stretch(offset, burst + watched + round(TRAIN_US * per_us)))
    burst -= offset
    if by_mode.shape[1] < FEWEST_QUIET_SAMPLES // 2:
        return None
    slopes = scales_of(by_mode, record.rate_hz, burst, "spline")
    scales = slopes if settings.wavelet == "spline" else scales_of(by_mode, record.rate_hz, burst, settings.wavelet)
    start, stop = max(0, burst - round(RINGING_US * per_us)), burst + round(GROWTH_US * per_us) + 2
    first = first_front(scales, slopes, start, stop, settings.pick_threshold)
    if stated_us:
        first = _stated_front(stated_us[0] * per_us - offset, slopes, first, per_us)
    if first is None:
        return None
    picked = Picked(record, conductors, offset, scales, slopes, watched, first, (), 0.0)
    if len(stated_us) > 1:
        echo = Echo(stated_us[1] - stated_us[0], np.sqrt(2) * first.timing.sigma / per_us)
        return replace(picked, echoes=(echo,), blind_us=ringing_us(slopes[first.level], first.timing, per_us))
    picked = timed_at(picked, first)
    if stated_us:
        return replace(picked, echoes=_counted_from(first, slopes[first.level], picked.echoes, per_us))
    return picked


def watching(picked: Picked, travel_us: float) -> Picked:
    """The same first front, with the echoes of a line of this travel time."""
    watched, at = _watched_samples(travel_us, picked.per_us), round(picked.first.timing.at)
    by_mode = picked.conductors.line_modes(picked.conductors.stretch(picked.offset, picked.offset + at + watched))
    slopes = scales_of(by_mode, picked.record.rate_hz, at, "spline")
    return timed_at(replace(picked, scales=slopes, slopes=slopes, watched=watched), picked.first)


def _watched_samples(travel_us: float, per_us: float) -> int:
    return min(round(max(WATCHED_TRAVELS * travel_us, SHORTEST_WATCH_US) * per_us), MOST_WATCHED_SAMPLES)


def timed_at(picked: Picked, first: FirstFront) -> Picked:
    """The record with this as its first front, and the echoes that follow it."""
    slopes = [scale.until(round(first.timing.at) + picked.watched) for scale in picked.slopes]
    blind_us = ringing_us(slopes[first.level], first.timing, picked.per_us)
    echoes = echoes_after(first, slopes, picked.per_us, blind_us)
    # A converter's filters reflect slow and steep fronts with opposite signs, so this serves only on AC.
    if picked.conductors.quantity == "current" and picked.record.frequency_hz and blind_us >= LEAST_RINGING_US:
        echoes = seen_broadly(echoes, slopes[-1], first.timing.at, picked.per_us)
    return replace(picked, first=first, echoes=echoes, blind_us=blind_us)


def _counted_from(stated: FirstFront, scale: Scale, echoes: tuple[Echo, ...], per_us: float) -> tuple[Echo, ...]:
    """Delays are measured from the front that the record shows, so they move with the user's own time for it."""
    shown = time_front(scale.coefficients, stated.timing.peak, scale, scale.noise)
    sooner_us = (shown.at - stated.timing.at) / per_us
    return tuple(replace(echo, delay_us=echo.delay_us + sooner_us) for echo in echoes if echo.delay_us > -sooner_us)


def _stated_front(at: float, slopes: list[Scale], found: FirstFront | None, per_us: float) -> FirstFront:
    """The user's time, with the size and polarity that the record has there."""
    level = found.level if found else 0
    scale = slopes[level]
    peak = peak_from(scale.modulus, min(int(at), len(scale.modulus) - 1), scale.noise)
    sigma = max(0.5, USER_SIGMA_US * per_us, found.timing.sigma if found else 0)
    timing = Timing(at, sigma, found.timing.rise if found else 0.0, peak, scale.coefficients[:, peak])
    return FirstFront(level, timing, float(scale.modulus[peak]) / scale.noise)
