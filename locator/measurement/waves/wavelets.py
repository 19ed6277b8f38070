"""The undecimated wavelet transform, in which a front looks the same wherever the record starts."""

from functools import cache

import numpy as np
import pywt

from locator.arrays import Floats
from locator.documents.event import Wavelet


def transform(by_mode: Floats, wavelet: Wavelet, levels: int) -> list[Floats]:
    """Detail coefficients from the finest level up. At each, a unit step gives a peak of 1 where it stands.

    Level j spans 2^j samples. Coefficient i stands half a sample before sample i, as a backward difference does.
    """
    samples = by_mode.shape[1]
    margin = _filter_bank(wavelet).dec_len << levels
    spare = -(samples + 2 * margin) % (1 << levels)
    # An odd reflection carries the slope on, so the record's ends do not look like fronts.
    padded = np.pad(by_mode, ((0, 0), (margin, margin + spare)), "reflect", reflect_type="odd")
    return [
        details[:, margin + lag : margin + lag + samples] / peak
        for details, (lag, peak) in zip(_details(padded, wavelet, levels), _step_peaks(wavelet, levels), strict=True)
    ]


@cache
def _filter_bank(wavelet: Wavelet) -> pywt.Wavelet:
    if wavelet != "spline":
        return pywt.Wavelet(wavelet)
    # Mallat and Zhong's quadratic spline: the slope of the smoothed signal, with one lobe to each front.
    smooth, slope = pywt.Wavelet("rbio3.1").dec_lo, [0.0, 1.0, -1.0, 0.0]
    return pywt.Wavelet("spline", [smooth, slope, smooth, slope])


def _details(signals: Floats, wavelet: Wavelet, levels: int) -> list[Floats]:
    return list(pywt.swt(signals, _filter_bank(wavelet), levels, trim_approx=True)[:0:-1])


@cache
def _step_peaks(wavelet: Wavelet, levels: int) -> list[tuple[int, float]]:
    """Where each level puts a unit step, in samples after it, and how high."""
    reach = _filter_bank(wavelet).dec_len << levels
    step = (np.arange(4 * reach) >= 2 * reach).astype(float)
    peaks = []
    for details in _details(step, wavelet, levels):
        index = reach + int(np.argmax(np.abs(details[reach : 3 * reach])))
        peaks.append((index - 2 * reach, float(details[index])))
    return peaks
