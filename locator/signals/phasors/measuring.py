"""From records and typed phasors to terminals, with every station's windows over the same stretch of the fault."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from locator.arrays import Complexes, Floats
from locator.event import Event, Phasors
from locator.line import Line
from locator.network.sequences import PHASES, size
from locator.record import Record
from locator.signals.phasors.fitting import Fit, fit_phasors, unsaturated
from locator.signals.phasors.sampling import ROLES, Waveform, refined_frequency_hz
from locator.signals.phasors.terminal import Source, Terminal, place_km, toward_rising_km
from locator.signals.phasors.timeline import Timeline

# All in cycles. The first fronts and the fastest offsets die away in the first part of the fault.
SETTLING = (0.15, 0.75)
GUARD = 0.1
SHORTEST_WINDOW = 0.7
# Longer windows gain little, and generators' currents decay and swing.
LONGEST_WINDOW = 6.0
PREFAULT_WINDOW = 3.0
PART_SHARE = 0.6
# A line is dead below this share of the voltage that it has afterwards.
DEAD_SHARE = 0.3
# No channel is truer than this share of its quantity, nor is a typed phasor with its four or five digits.
RECORD_RESOLUTION = 2e-5
TYPED_RESOLUTION = 1e-4
# A restored current is good to this share.
SATURATED_DOUBT = 0.015
# After a collapse a capacitive voltage transformer rings on, with this share of the step left after one cycle.
CVT_SHARE = 0.03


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
    saturated = _restore(values[1], waveform.cycle, span) if reading.follows_onset else []
    if saturated:
        warnings.append(
            f"The current transformer of phase {' and '.join(PHASES[phase] for phase in saturated)} at {station.name} "
            "saturates. Its current was restored from the unsaturated part of each cycle, and the interval is wider. "
            "Check its burden."
        )
    during = fit_phasors(values, waveform.cycle, span, origin, offset=True)
    before = fit_phasors(values, waveform.cycle, prefault, origin, offset=False) if prefault else None
    energised = before is not None and size(before.phasors[0]) < DEAD_SHARE * size(during.phasors[0])
    if energised:
        before, prefault = None, None
    noise = _floored(during, RECORD_RESOLUTION)
    noise[1, saturated] += SATURATED_DOUBT * np.abs(during.phasors[1, saturated])
    if station.voltage_transformer == "capacitive" and before is not None:
        middle_cycles = max(reading.since_onset(sum(span) / 2), 1)
        noise[0] = np.hypot(noise[0], CVT_SHARE / middle_cycles * np.abs(during.phasors[0] - before.phasors[0]))
    parts = _parts(span, waveform.cycle)
    return Terminal(
        station,
        place_km(line, station),
        waveform.frequency_hz,
        before=None if before is None else before.phasors,
        during=during.phasors,
        before_noise=np.zeros((2, 3)) if before is None else _floored(before, RECORD_RESOLUTION),
        during_noise=noise,
        parts=tuple(fit_phasors(values, waveform.cycle, part, origin, offset=True).phasors for part in parts),
        source=Source(
            reading.record.index, replace(waveform, values=values), origin, prefault, span, parts, set_by_user
        ),
        steady=reading.timeline.steady or reading.timeline.interrupted,
        energised=energised,
        tripped=reading.timeline.tripped,
        saturated=bool(saturated),
    )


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


def _restore(amps: Floats, cycle: float, span: tuple[int, int]) -> list[int]:
    """Mend saturated currents in place, and name their phases. Only a phase that carries the fault can saturate."""
    swings = np.ptp(amps[:, span[0] : span[1]], axis=-1)
    saturated = []
    for phase in np.flatnonzero(swings > swings.max() / 2):
        if (restored := unsaturated(amps[phase], cycle, span)) is not None:
            amps[phase, span[0] : span[1]] = restored
            saturated.append(int(phase))
    return saturated


def _parts(span: tuple[int, int], cycle: float) -> tuple[tuple[int, int], ...]:
    """An early, a middle and a late window inside `span`."""
    start, end = span
    length = min(max(round(PART_SHARE * (end - start)), round(1.1 * cycle)), max(round(0.85 * (end - start)), 4))
    return tuple((int(first), int(first) + length) for first in np.linspace(start, end - length, 3).round())


def _floored(fit: Fit, resolution: float) -> Floats:
    return np.asarray(np.hypot(fit.noise, resolution * np.abs(fit.phasors).max(axis=-1, keepdims=True)), float)


def typed_terminals(event: Event, rated_hz: float) -> list[Terminal]:
    """A terminal for each station that has all six phasors of the fault typed in."""
    states = {(entry.station, entry.state): state for entry in event.phasors if (state := _state(entry)) is not None}
    terminals = []
    for station in event.line.stations:
        during, before = (states.get((station.name, state)) for state in ("fault", "prefault"))
        if during is None or station.name in event.settings.left_out:
            continue
        energised = before is not None and size(before[0]) < DEAD_SHARE * size(during[0])
        before = None if energised else before
        before_noise, during_noise = (
            _floored(Fit(during if state is None else state, np.zeros((2, 3))), TYPED_RESOLUTION)
            for state in (before, during)
        )
        km = place_km(event.line, station)
        terminal = Terminal(station, km, rated_hz, before, during, before_noise, during_noise, energised=energised)
        terminals.append(terminal.rewired(toward_rising_km(event.line, station)))
    return terminals


def _state(entry: Phasors) -> Complexes | None:
    polar = [getattr(entry, role) for roles in ROLES for role in roles]
    if None in polar:
        return None
    rms, degrees = np.array(polar).T
    state = (rms * np.exp(1j * np.radians(degrees))).reshape(2, 3)
    return np.asarray(state, complex) if state[0].any() else None
