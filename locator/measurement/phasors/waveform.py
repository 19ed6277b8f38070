"""A record's three-phase signals at a rate that suits phasors, and the frequency that they really have."""

from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.documents.event import Role
from locator.recordings.station_record import Record

ROLES: tuple[tuple[Role, ...], ...] = (("VA", "VB", "VC"), ("IA", "IB", "IC"))
BETWEEN_PHASES: tuple[Role, ...] = ("VAB", "VBC", "VCA")
MOST_PER_CYCLE = 64
# Relays' filtered reports have four samples a cycle.
FEWEST_PER_CYCLE = 3.8
FEWEST_CYCLES = 1.0
GRID_FREQUENCIES_HZ = (50.0, 60.0)
# No interconnected grid stays in service further than this from its rated frequency.
FREQUENCY_BAND = 0.06
# A high-passed channel keeps next to nothing at power frequency; a power signal has little else in its best cycle.
LEAST_FUNDAMENTAL_SHARE = 0.7
# Harmonics and noise make up less of a healthy signal's power than this.
CLEAN_SHARE = 0.005
# Cycles with less than this share of the strongest ones' power are those of a dead line.
LIVE_POWER_SHARE = 1e-4
# Windows, half a cycle apart, among which the frequency is measured.
EARLY_WINDOWS = 4
# Above this rate a real current takes more than two samples to reach half of its peak.
LEAPS_SHOW_HZ = 3000.0


@dataclass(frozen=True, eq=False)
class Waveform:
    """`values` is (voltage and current, phase, sample). A quantity that lacks a phase is all zeros."""

    values: Floats
    rate_hz: float
    first_s: float  # of the first sample, from the record's own first sample
    frequency_hz: float
    between_phases: bool = False  # only the voltages between phases were recorded, so these lack their zero sequence
    parallel_amps: Floats | None = None  # a parallel circuit's residual current

    @property
    def cycle(self) -> float:
        """Samples in one cycle."""
        return self.rate_hz / self.frequency_hz

    @property
    def samples(self) -> int:
        return int(self.values.shape[-1])

    def has(self, quantity: int) -> bool:
        return bool(self.values[quantity].any())

    def seconds(self, sample: float) -> float:
        return self.first_s + sample / self.rate_hz

    def sample(self, seconds: float) -> float:
        return (seconds - self.first_s) * self.rate_hz


def waveform_of(record: Record) -> Waveform | None:
    """None unless the record holds a cycle of three voltages or three currents at power frequency."""
    frequencies = list(dict.fromkeys(hz for hz in (record.frequency_hz, *GRID_FREQUENCIES_HZ) if hz > 0))
    cycle = record.rate_hz / frequencies[0]
    present = [all(role in record.signals for role in roles) for roles in (*ROLES, BETWEEN_PHASES)]
    if not any(present) or cycle < FEWEST_PER_CYCLE or record.samples < FEWEST_CYCLES * cycle:
        return None
    # A block's mean has its nulls at the multiples of the new rate, where the aliases of the fundamental would lie.
    block = max(int(cycle // MOST_PER_CYCLE), 1)
    values = np.zeros((2, 3, record.samples // block))

    def thinned(role: Role) -> Floats:
        return np.asarray(record.signals[role][: values.shape[-1] * block].reshape(-1, block).mean(axis=1), float)

    for quantity in np.flatnonzero(present[:2]).tolist():
        values[quantity] = [thinned(role) for role in ROLES[quantity]]
    if between_phases := present[2] and not present[0]:
        between = np.array([thinned(role) for role in BETWEEN_PHASES])
        values[0] = (between - np.roll(between, 1, axis=0)) / 3
    if present[1] and _are_gated(record):
        values[1] = 0
    parallel_amps = thinned("IP") if "IP" in record.signals else None
    rate_hz, first_s = record.rate_hz / block, (block - 1) / 2 / record.rate_hz
    for quantity in (0, 1):
        measured_hz = _frequency_hz(values[quantity], rate_hz, frequencies, stated=record.frequency_hz > 0)
        if measured_hz is not None:
            return Waveform(values, rate_hz, first_s, measured_hz, between_phases, parallel_amps)
        values[quantity] = 0
    return None


def _are_gated(record: Record) -> bool:
    """Whether the currents were recorded only from a trigger on. A line's current cannot leap to its peak."""
    signals = [record.signals[role] for role in ROLES[1]]
    if any(signal[0] != signal[3] for signal in signals):
        return False
    amps = np.abs([signal - signal[0] for signal in signals]).max(axis=0)
    first = int(np.argmax(amps > 0))
    return first > 0 and amps[first : first + 2].max() > amps.max() / 2 and record.rate_hz > LEAPS_SHOW_HZ


def _frequency_hz(phases: Floats, rate_hz: float, candidates_hz: list[float], *, stated: bool) -> float | None:
    """The frequency in the earliest steady cycles, near one of the candidates. None if there is no power signal.

    A fault's transients pull a measurement far off, so without clean cycles a candidate is taken as it stands.
    """
    unclean = {}
    for rated_hz in candidates_hz:
        cycle = round(rate_hz / rated_hz)
        if not FEWEST_PER_CYCLE <= cycle <= phases.shape[-1]:
            continue
        start = _first_steady_sample(phases, cycle, rated_hz / rate_hz)
        if start is None:
            continue
        steady = phases[:, start : start + 2 * cycle]
        measured_hz = refined_frequency_hz(steady, rate_hz, rated_hz)
        off = abs(measured_hz / rated_hz - 1)
        if _impurity(steady[:, None], measured_hz / rate_hz)[0] > CLEAN_SHARE:
            unclean[rated_hz] = 0.0 if stated and rated_hz == candidates_hz[0] else off
        elif off < FREQUENCY_BAND:
            return measured_hz
    return min(unclean, key=lambda hz: unclean[hz], default=None)


def _first_steady_sample(phases: Floats, cycle: int, turns_per_sample: float) -> int | None:
    """Where two pure cycles begin, soon after the signal does. Later, a dead line may ring purely at its own rate."""
    length = min(2 * cycle, phases.shape[-1])
    windows = np.lib.stride_tricks.sliding_window_view(phases, length, axis=-1)[:, :: max(cycle // 2, 1)]
    power = windows.var(axis=-1).sum(axis=0)
    impurity = np.where(power > LIVE_POWER_SHARE * power.max(), _impurity(windows, turns_per_sample), 1)
    if impurity.min() > 1 - LEAST_FUNDAMENTAL_SHARE:
        return None
    early = np.flatnonzero(impurity < 1)[:EARLY_WINDOWS]
    return int(early[np.argmax(impurity[early] <= impurity[early].min() + CLEAN_SHARE / 5)]) * max(cycle // 2, 1)


def _impurity(windows: Floats, turns_per_sample: float) -> Floats:
    """For windows of (phase, window, sample), the share of each one's power that is not a drifting sinusoid."""
    basis, _ = np.linalg.qr(_drifting_sinusoid(windows.shape[-1], 2 * np.pi * turns_per_sample))
    windows = windows - windows.mean(axis=-1, keepdims=True)
    power = np.einsum("pwn,pwn->w", windows, windows)
    return np.asarray(1 - ((windows @ basis) ** 2).sum(axis=(0, 2)) / np.maximum(power, 1e-300), float)


def _drifting_sinusoid(length: int, radians_per_sample: float) -> Floats:
    """Columns cos, sin, t·cos and t·sin, with t in samples from the middle."""
    time = np.arange(length) - (length - 1) / 2
    cos, sin = np.cos(radians_per_sample * time), np.sin(radians_per_sample * time)
    return np.column_stack([cos, sin, time * cos, time * sin])


def refined_frequency_hz(phases: Floats, rate_hz: float, frequency_hz: float) -> float:
    """Correct a frequency by how fast the phasors turn. Less than a cycle and a half cannot tell."""
    length = phases.shape[-1]
    if length < 1.5 * rate_hz / frequency_hz:
        return frequency_hz
    weights = np.sin(np.pi * (np.arange(length) + 0.5) / length)
    for _ in range(3):
        basis = np.column_stack([_drifting_sinusoid(length, 2 * np.pi * frequency_hz / rate_hz), np.ones(length)])
        cos, sin, cos_drift, sin_drift, _ = np.linalg.lstsq(basis * weights[:, None], (phases * weights).T)[0]
        turning = (sin @ cos_drift - cos @ sin_drift) / max(cos @ cos + sin @ sin, 1e-300)
        frequency_hz += float(np.clip(turning * rate_hz / (2 * np.pi), -0.2 * frequency_hz, 0.2 * frequency_hz))
    return frequency_hz
