"""Readings over one cycle of the power frequency. The cycle ends at the time asked for, as a relay's does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.arrays import Complexes, Floats
from locator.measurement.instruments.waveform import ROUNDING, Timebase, Waveform

# IEC 61000-4-7 and IEEE 519 count harmonics up to this order.
HIGHEST_ORDER = 50
# A relay's filtered report has four samples a cycle, and a little under that when it tracks a low frequency.
FEWEST_SAMPLES = 3.5
# A faster record's samples are averaged in blocks, down to about this many a cycle.
ENOUGH_SAMPLES = 512
POWER_FREQUENCIES_HZ = (50.0, 60.0, 50 / 3, 25.0, 400.0)
# The stretch in which the power frequency is sought, and the share of a channel's variance that it must explain.
SOUGHT_S, LEAST_SHARE = 0.12, 0.6


@dataclass(frozen=True, eq=False)
class Cycle:
    """A row for each waveform, which is NaN if a sample was lost."""

    rms: Floats
    # By order: the mean, then rms phasors. √2·|X|·cos(hω(t − end) + ∠X) is the harmonic of order h.
    harmonics: Complexes

    @property
    def phasors(self) -> Complexes:
        return self.harmonics[:, 1]

    @property
    def distortion(self) -> Floats:
        """THD: all higher harmonics together over the fundamental. NaN where the rate shows none."""
        higher = np.linalg.norm(self.harmonics[:, 2:], axis=1) if self.harmonics.shape[1] > 2 else np.nan
        with np.errstate(all="ignore"):
            shares: Floats = higher / np.abs(self.phasors)
        return shares


def cycle_before(
    waveforms: Sequence[Waveform], end_s: float, frequency_hz: float, highest_order: int = HIGHEST_ORDER
) -> Cycle | None:
    """Of channels of one recording. None where it holds no whole cycle that ends there, or too few samples in it.

    The Fourier series is fitted by least squares. That is the DFT where a cycle holds a whole number of samples,
    and stays exact where it does not, or where the rate changes.
    """
    timebase, period_s = waveforms[0].timebase, 1 / frequency_hz
    slack_s = (0.5 + ROUNDING) / timebase.rate_hz
    if not period_s - 2 * slack_s <= end_s <= timebase.duration_s + slack_s:
        return None
    part = slice(*timebase.taken_by([end_s - period_s, end_s]).tolist())
    times_s = timebase.at(np.arange(part.start, part.stop)) - end_s
    widest_s = float(np.diff(times_s, prepend=-period_s, append=0).max())
    if len(times_s) < 3 or widest_s * FEWEST_SAMPLES > period_s:
        return None
    orders = np.arange(min(highest_order, max(int(period_s / widest_s - 1 + ROUNDING) // 2, 1)) + 1)
    values = np.array([waveform.read(part) for waveform in waveforms])
    block = max(len(times_s) // ENOUGH_SAMPLES, 1) if np.ptp(np.diff(times_s)) < 0.01 * widest_s else 1
    turns = np.exp(2j * np.pi * frequency_hz * np.outer(_averaged(times_s, block), orders))
    basis = np.hstack([turns.real, -turns.imag[:, 1:]])
    weights = _averaged(values, block) @ np.linalg.solve(basis.T @ basis, basis.T).T
    harmonics = weights[:, : len(orders)].astype(complex)
    harmonics[:, 1:] = (harmonics[:, 1:] + 1j * weights[:, len(orders) :]) / np.sqrt(2)
    # Averaging has weakened each order by a known share, and a channel that was read late seems to lead.
    harmonics /= np.sinc(orders * frequency_hz * widest_s * block) / np.sinc(orders * frequency_hz * widest_s)
    harmonics *= np.exp(-2j * np.pi * frequency_hz * np.outer([waveform.late_s for waveform in waveforms], orders))
    mean_squares = (values**2).mean(axis=1)
    if block == 1:
        # Parseval's sum for what the series explains is free of the ripple that a cycle's fractional sample makes.
        mean_squares = (np.abs(harmonics) ** 2).sum(axis=1) + ((values - weights @ basis.T) ** 2).mean(axis=1)
    return Cycle(np.sqrt(mean_squares), harmonics)


def _averaged(values: Floats, block: int) -> Floats:
    whole = values[..., values.shape[-1] % block :]
    means: Floats = whole.reshape(*whole.shape[:-1], -1, block).mean(axis=-1)
    return means


def running_rms(waveform: Waveform, frequency_hz: float) -> Waveform:
    """At each sample, the true rms of the cycle that ends there. NaN where that cycle is not whole."""
    timebase, period_s = waveform.timebase, 1 / frequency_hz
    rms = np.full(timebase.count, np.nan, dtype=np.float32)
    for piece in timebase.pieces() if timebase.duration_s >= period_s else ():
        rms[piece] = _rms_of_piece(waveform, timebase, piece, period_s)
    return Waveform(lambda part: rms[part].astype(np.float64), timebase, waveform.late_s)


def _rms_of_piece(waveform: Waveform, timebase: Timebase, piece: slice, period_s: float) -> Floats:
    first = max(int(timebase.taken_by(timebase.at(piece.start) - period_s)) - 1, 0)
    times_s, squares = timebase.at(np.arange(first, piece.stop)), waveform.read(slice(first, piece.stop)) ** 2
    steps_s = np.diff(times_s)
    areas = steps_s * (squares[:-1] + squares[1:]) / 2
    unknown = np.isnan(areas) | (steps_s * FEWEST_SAMPLES > period_s)
    starts_s = times_s - period_s

    def over_last_cycle(amounts: Floats) -> Floats:
        running = np.concatenate([[0.0], np.cumsum(amounts)])
        sums: Floats = running - np.interp(starts_s, times_s, running)
        return sums

    rms = np.sqrt(over_last_cycle(np.where(unknown, 0.0, areas)).clip(0) / period_s)
    rms[starts_s < -ROUNDING / timebase.rate_hz] = np.nan
    if unknown.any():
        rms[over_last_cycle(unknown.astype(float)) > ROUNDING] = np.nan
    return np.asarray(rms[piece.start - first :])


def power_frequency_hz(waveforms: Sequence[Waveform]) -> float:
    """For a file that states none: the rated frequency that its channels swing at, or 0."""
    shares = dict.fromkeys(POWER_FREQUENCIES_HZ, 0.0)
    for waveform in waveforms:
        part = waveform.timebase.within(0, SOUGHT_S)
        every = slice(None, None, part.stop // (4 * ENOUGH_SAMPLES) + 1)
        times_s, values = waveform.timebase.at(np.arange(part.stop)[every]), np.nan_to_num(waveform.read(part)[every])
        values = values - values.mean()
        for hz in shares:
            if values.any() and 1 <= hz * times_s[-1] <= len(values) / FEWEST_SAMPLES:
                share = 2 * abs(values @ np.exp(-2j * np.pi * hz * times_s)) ** 2 / len(values) / (values @ values)
                shares[hz] = max(shares[hz], share)
    best_hz = max(shares, key=lambda hz: shares[hz])
    return best_hz if shares[best_hz] >= LEAST_SHARE else 0.0
