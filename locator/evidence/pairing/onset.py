"""When a power-frequency record is first disturbed, and whether by a fault or only by a breaker."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import shift

from locator.arrays import Complexes, Floats
from locator.measurement.phasors.waveform import Waveform
from locator.network.sequences import sequences

# A change from one cycle to the next is a disturbance above this many times the record's usual one,
ABOVE_NOISE = 8.0
# and above this share of the signal, which tap changers and loads that come and go stay below.
LEAST_CHANGE_SHARE = 0.03
# A reclose on to the fault can outdo its start a few times over, but a precursor stays below this share.
SHARE_OF_LARGEST = 0.15
# Earth-fault relays are set no finer than this, since a healthy line's own unbalance comes near it.
LEAST_FAULT_A = 20.0
LEAST_UNBALANCE_SHARE = 0.05
# A grid in service holds its voltage within a tenth.
DIP_SHARE = 0.9
# No line carries this as load.
MOST_LOAD_A = 5000.0
# In windows of a cycle, half a cycle apart. A breaker's poles part within a cycle, and a fault lasts two or more.
LASTING_WINDOWS = 4


def onset_sample(waveform: Waveform) -> int | None:
    """By the currents, since a trip changes the voltages far more than a distant fault does."""
    first = int(np.ceil(waveform.cycle)) + 2
    if waveform.samples < first + 3:
        return None
    for values in waveform.values[::-1]:
        earlier = shift(values, (0, waveform.cycle), order=3, mode="nearest")
        change = np.linalg.norm(values - earlier, axis=0)[first:]
        noise = float(np.quantile(change[: max(round(waveform.cycle), 3)], 0.25))
        if change.max() > max(ABOVE_NOISE * noise, LEAST_CHANGE_SHARE * np.abs(values).max()):
            clear = int(np.argmax(change > max(SHARE_OF_LARGEST * change.max(), ABOVE_NOISE * noise)))
            start = max(clear - round(waveform.cycle / 2), 0)
            calm = np.flatnonzero(change[start:clear] <= max(ABOVE_NOISE * noise, 0.02 * change.max()))
            return first + (start + int(calm[-1]) + 1 if len(calm) else clear)
    return None


def shows_fault(waveform: Waveform, voltage_kv: float | None) -> bool:
    """Any one sign is enough: a fault taken for switching would go untold, while the reverse costs one analysis."""
    volts, amps = _sliding_phasors(waveform)
    size_v, size_a = np.abs(volts), np.abs(amps)
    load_a, largest_a = size_a[0], size_a.max(axis=1)
    if largest_a.max() > min(1.5 * max(largest_a[0], largest_a[-1]) + 5 * LEAST_FAULT_A, MOST_LOAD_A):
        return True
    healthy_v = max(size_v[0].max(), size_v[-1].max())
    if voltage_kv and size_v[0].max() < 0.5 * healthy_v:  # closed on to a dead line
        healthy_v = max(healthy_v, 0.95e3 * voltage_kv / np.sqrt(3))
    is_closed = (size_a > 0.5 * load_a + LEAST_FAULT_A) | (not waveform.has(1))
    is_dipped = (size_v < DIP_SHARE * healthy_v) & (size_v[0] > 0.05 * healthy_v if not waveform.has(1) else True)
    if _lasts((is_dipped & is_closed).any(axis=1), LASTING_WINDOWS - 1):
        return True
    # With no infeed behind it, an end sees only its voltages part: one sinks, while the line stays alive.
    is_alive = size_v.max(axis=1) > DIP_SHARE * healthy_v
    is_lopsided = is_alive & (size_v.min(axis=1) < DIP_SHARE * size_v[0].min())
    zero, *turning = np.abs(sequences(amps)).T
    unbalance_a = np.maximum(zero, np.minimum(*turning))
    is_unbalanced = unbalance_a > unbalance_a[0] + LEAST_FAULT_A / 3 + LEAST_UNBALANCE_SHARE * load_a.max() / 3
    has_open_pole = (size_a.min(axis=1) < 0.1 * largest_a) & (largest_a < 1.3 * load_a.max())
    if _lasts((is_unbalanced | is_lopsided) & ~has_open_pole, LASTING_WINDOWS):
        return True
    # A three-phase fault that outlasts a record of currents alone.
    return not waveform.has(0) and bool(load_a.max() > LEAST_FAULT_A and largest_a.max() > 3 * load_a.max())


def _sliding_phasors(waveform: Waveform) -> Complexes:
    """As (voltage and current, window, phase)."""
    length = min(round(waveform.cycle), waveform.samples)
    windows = np.lib.stride_tricks.sliding_window_view(waveform.values, length, axis=-1)[:, :, :: max(length // 2, 1)]
    turns: Floats = 2 * np.pi * np.arange(length) / waveform.cycle
    cos, sin, _ = np.linalg.pinv(np.column_stack([np.cos(turns), np.sin(turns), np.ones(length)]))
    return np.asarray((windows @ cos - 1j * (windows @ sin)).transpose(0, 2, 1) / np.sqrt(2), complex)


def _lasts(flags: NDArray[np.bool_], windows: int) -> bool:
    return bool(np.convolve(flags, np.ones(windows)).max() >= windows)
