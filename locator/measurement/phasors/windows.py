"""From records to terminals, with every station's windows over the same stretch of the fault."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from locator.arrays import Floats
from locator.documents.line import Line
from locator.measurement.phasors.ct_saturation import FEWEST_PER_CYCLE, Damage, Mended, unclipped, unsaturated
from locator.measurement.phasors.fault_states import Timeline
from locator.measurement.phasors.least_squares import Fit, fit_phasors
from locator.measurement.phasors.terminal import (
    DEAD_SHARE,
    QUANTITIES,
    Source,
    Terminal,
    least_noise,
    place_of,
    toward_rising_km,
    was_dead,
)
from locator.measurement.phasors.waveform import Waveform, refined_frequency_hz
from locator.network.route import USUAL_SURGE_OHM
from locator.network.sequences import PHASES, size
from locator.recordings.station_record import Record

# All in cycles. The first fronts and the fastest offsets die away in the first part of the fault.
SETTLING = (0.15, 0.75)
GUARD = 0.1
SHORTEST_WINDOW = 0.7
# Longer windows gain little, and generators' currents decay and swing.
LONGEST_WINDOW = 6.0
PREFAULT_WINDOW = 3.0
PART_SHARE = 0.6
# No recorder's channel is truer than this share of its quantity.
RESOLUTION = 2e-5
# After a collapse a capacitive VT rings on, with this share of the step left after one cycle.
CVT_SHARE = 0.03
# Transformers' relays take this share of second harmonic for inrush, which no fault has.
INRUSH_SHARE = 0.2
DAMAGE_WORDS: dict[Damage, str] = {
    "clipped": "is clipped. It was restored from the rest of each cycle. Widen the recorder's input range.",
    "saturated": "is cut by saturation. It was restored from the rest of each cycle. Check the CT's burden.",
    "distorted": "is distorted, as by deep saturation, and was little relied on. Check the CT's burden.",
}


@dataclass(frozen=True, eq=False)
class Reading:
    """A record with power-frequency signals."""

    record: Record
    waveform: Waveform
    timeline: Timeline

    @property
    def complete(self) -> bool:
        return self.waveform.has(0) and self.waveform.has(1)

    @property
    def follows_onset(self) -> bool:
        """Whether the state to measure begins at a step that the record shows."""
        return self.timeline.onset is not None and not self.timeline.interrupted

    @property
    def inception_us(self) -> float:
        """From the record's first sample. The step lies between the onset and the sample before it."""
        return 1e6 * self.waveform.seconds((self.timeline.onset or 0) - 0.5)

    @property
    def cycles(self) -> float:
        return (self.timeline.end - self.timeline.start) / self.waveform.cycle

    def since_onset(self, sample: float) -> float:
        return (sample - (self.timeline.onset or 0)) / self.waveform.cycle

    def after_onset(self, cycles: float) -> int:
        return (self.timeline.onset or 0) + round(cycles * self.waveform.cycle)


def measure(line: Line, readings: Sequence[Reading]) -> tuple[list[Terminal], list[str]]:
    """A terminal for each reading that has a long enough window, and warnings."""
    warnings: list[str] = []
    by_user = {reading: span for reading in readings if (span := _user_span(reading, warnings))}
    stepped = [reading for reading in readings if reading.follows_onset and reading.cycles > SHORTEST_WINDOW + GUARD]
    shared = _shared_cycles(stepped, by_user)
    terminals = []
    for reading in readings:
        span = by_user.get(reading) or _span(reading, shared if reading in stepped else None)
        if span[1] - span[0] >= max(SHORTEST_WINDOW * reading.waveform.cycle, 4):
            terminals.append(_terminal(line, reading, span, reading in by_user, warnings))
    return terminals, warnings


def _user_span(reading: Reading, warnings: list[str]) -> tuple[int, int] | None:
    if (window_ms := reading.record.entry.window_ms) is None:
        return None
    waveform, timeline = reading.waveform, reading.timeline
    start, end = (int(np.clip(round(waveform.sample(ms / 1e3)), 0, waveform.samples)) for ms in sorted(window_ms))
    what = f"The window set for {reading.record.station.name}, {min(window_ms):g} to {max(window_ms):g} ms,"
    if end - start < max(SHORTEST_WINDOW * waveform.cycle, 4):
        warnings.append(f"{what} holds too little of the record and was not used. Make it a cycle long or more.")
        return None
    slack = 2 * GUARD * waveform.cycle
    if reading.follows_onset and (start < timeline.start - slack or end > timeline.end + slack):
        first_ms, last_ms = (1e3 * waveform.seconds(sample) for sample in (timeline.start, timeline.end))
        warnings.append(
            f"{what} reaches outside the steady fault, {first_ms:.0f} to {last_ms:.0f} ms. Move it inside, or undo it."
        )
    return start, end


def _shared_cycles(stepped: Sequence[Reading], by_user: dict[Reading, tuple[int, int]]) -> tuple[float, float] | None:
    """The window in cycles since the onset: the user's, or else the stretch in which no station sees a change."""
    for reading, (start, end) in by_user.items():
        if reading.follows_onset:
            return reading.since_onset(start), reading.since_onset(end)
    if not stepped:
        return None
    first = max(reading.since_onset(reading.timeline.start) for reading in stepped)
    last = min(reading.since_onset(reading.timeline.end) for reading in stepped)
    if last - first < 1:
        first = 0.0
    return _settled(first, last)


def _settled(first: float, last: float) -> tuple[float, float]:
    """Leave out the fault's first part, as far as it can be spared, and a guard before the next change."""
    first += float(np.clip(0.25 * (last - first - 0.8), *SETTLING)) if last - first > 1.1 else 0.0
    return first, min(last - GUARD, first + LONGEST_WINDOW)


def _span(reading: Reading, shared: tuple[float, float] | None) -> tuple[int, int]:
    timeline, cycle = reading.timeline, reading.waveform.cycle
    if timeline.interrupted or timeline.steady:
        # A fault that is already there is strongest last.
        end = timeline.end - (round(2 * GUARD * cycle) if timeline.interrupted else 0)
        return max(end - round(PREFAULT_WINDOW * cycle), 0), end
    first, last = shared or _settled(reading.since_onset(timeline.start), reading.since_onset(timeline.end))
    return max(reading.after_onset(first), 0), min(reading.after_onset(last), reading.waveform.samples)


def _terminal(line: Line, reading: Reading, span: tuple[int, int], set_by_user: bool, warnings: list[str]) -> Terminal:
    station, origin = reading.record.station, reading.timeline.onset or 0
    waveform, prefault = _with_prefault(reading)
    values = waveform.values * toward_rising_km(line, station)[..., None]
    mended = _mend(values, waveform.cycle, span, in_fault=reading.follows_onset)
    mended_before = _mend(values, waveform.cycle, prefault, in_fault=False) if prefault else {}
    warnings += _damage_warnings(station.name, mended_before | mended)
    during = fit_phasors(values, waveform.cycle, span, origin, offset=True)
    before = fit_phasors(values, waveform.cycle, prefault, origin, offset=False) if prefault else None
    if energised := was_dead(None if before is None else before.phasors, during.phasors):
        before, prefault = None, None
    noise = _noise(during, mended)
    if station.voltage_transformer == "capacitive" and before is not None:
        middle_cycles = max(reading.since_onset(sum(span) / 2), 1)
        noise[0] = np.hypot(noise[0], CVT_SHARE / middle_cycles * np.abs(during.phasors[0] - before.phasors[0]))
    parts = _parts(span, waveform.cycle)
    part_fits = [fit_phasors(values, waveform.cycle, part, origin, offset=True) for part in parts]
    branch, km = place_of(line, station)
    parallel_amps = None
    if waveform.parallel_amps is not None:
        residual = waveform.parallel_amps * toward_rising_km(line, station)[1]
        fits = [fit_phasors(residual, waveform.cycle, each, origin, offset=True) for each in (prefault or span, span)]
        parallel_amps = np.array([fit.phasors for fit in fits]) * [prefault is not None, 1]
    return Terminal(
        station,
        km,
        waveform.frequency_hz,
        before=None if before is None else before.phasors,
        during=during.phasors,
        before_noise=np.zeros((2, 3)) if before is None else _noise(before, mended_before),
        during_noise=noise,
        parts=tuple(fit.phasors for fit in part_fits),
        drifts=np.array([fit.drift for fit in (during, *part_fits)]),
        branch=branch,
        between_phases=waveform.between_phases,
        parallel_amps=parallel_amps,
        onset_rad=2 * np.pi / waveform.cycle if reading.follows_onset else None,
        lead_cycles=(sum(span) - sum(prefault)) / 2 / waveform.cycle if prefault else 0.0,
        source=Source(
            reading.record.index, replace(waveform, values=values), origin, prefault, span, parts, set_by_user
        ),
        steady=reading.timeline.steady or reading.timeline.interrupted,
        energised=energised,
        tripped=reading.timeline.tripped,
        magnetises=before is not None and not mended and _magnetises(before, during, waveform.cycle, span),
        saturated=any(quantity for quantity, _ in mended),
    )


def _magnetises(before: Fit, during: Fit, cycle: float, span: tuple[int, int]) -> bool:
    if cycle < FEWEST_PER_CYCLE or span[1] - span[0] < 2 * cycle:
        return False
    return size(during.second_harmonic[1]) > INRUSH_SHARE * size(during.phasors[1] - before.phasors[1])


def _with_prefault(reading: Reading) -> tuple[Waveform, tuple[int, int] | None]:
    """The window before the onset, and the waveform with the frequency that it has there."""
    waveform = reading.waveform
    end = reading.after_onset(-2 * GUARD)
    start = max(end - round(PREFAULT_WINDOW * waveform.cycle), 0)
    if not reading.follows_onset or end - start < max(SHORTEST_WINDOW * waveform.cycle, 3):
        return waveform, None
    phases = waveform.values[0 if waveform.has(0) else 1]
    if np.ptp(phases[:, start:end]) > DEAD_SHARE * np.ptp(phases):
        measured_hz = refined_frequency_hz(phases[:, start:end], waveform.rate_hz, waveform.frequency_hz)
        waveform = replace(waveform, frequency_hz=measured_hz)
    return waveform, (start, end)


def _mend(values: Floats, cycle: float, span: tuple[int, int], *, in_fault: bool) -> dict[tuple[int, int], Mended]:
    """Restore the damaged channels of `span` in place, and return them by quantity and phase."""
    window = values[..., span[0] : span[1]]
    swings = np.ptp(window, axis=-1)
    found = {}
    # Only a channel near its quantity's largest can reach a limit.
    for quantity, phase in np.argwhere(swings > swings.max(axis=1, keepdims=True) / 2).tolist():
        mended = unclipped(window[quantity, phase], cycle)
        if mended is None and quantity and in_fault:
            mended = unsaturated(window[quantity, phase], cycle)
        # A current within the natural load may be mostly charging, which is rich in harmonics of its own.
        charging = swings[quantity, phase] < swings[0].max() / USUAL_SURGE_OHM["overhead"]
        if mended and not (mended.damage == "distorted" and charging):
            window[quantity, phase], found[quantity, phase] = mended.values, mended
    return found


def _damage_warnings(name: str, mended: Mapping[tuple[int, int], Mended]) -> list[str]:
    phases = defaultdict(list)
    for (quantity, phase), each in sorted(mended.items()):
        phases[QUANTITIES[quantity], each.damage].append(PHASES[phase])
    return [
        f"The {quantity} of phase{'s' * (len(letters) > 1)} {', '.join(letters)} at {name} {DAMAGE_WORDS[damage]}"
        for (quantity, damage), letters in phases.items()
    ]


def _parts(span: tuple[int, int], cycle: float) -> tuple[tuple[int, int], ...]:
    """An early, a middle and a late window inside `span`."""
    start, end = span
    length = min(max(round(PART_SHARE * (end - start)), round(1.1 * cycle)), max(round(0.85 * (end - start)), 4))
    return tuple((int(first), int(first) + length) for first in np.linspace(start, end - length, 3).round())


def _noise(fit: Fit, mended: Mapping[tuple[int, int], Mended]) -> Floats:
    noise = np.hypot(fit.noise, least_noise(fit.phasors, RESOLUTION))
    for channel, each in mended.items():
        noise[channel] += each.doubt * abs(fit.phasors[channel])
    return np.asarray(noise, float)
