"""From an event on a live line to its recorders' files."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.errors import InputError
from locator.documents.line import Line, Station
from locator.documents.velocities import LIGHT_KM_PER_MS
from locator.network.route import Route
from locator.simulation.laplace import Timebase, sinusoids
from locator.simulation.layout import at_far_end, beyond_km
from locator.simulation.network import Network
from locator.simulation.output import Capture, Channel, Simulation, publish
from locator.simulation.recorder import Recorder, cvt_response, digitise, response, saturate
from locator.simulation.scenario import Energisation, Fault, Grid
from locator.simulation.switching import schedule
from locator.simulation.transient import solve

# The network is solved at twice a recorder's rate, and fast enough for a breaker to find its current zero.
LEAST_OVERSAMPLING = 2
LEAST_SOLVER_HZ = 16e3
# The anti-alias filter spreads a front over fewer samples than this each way.
MARGIN_SAMPLES = 8
# Solver steps times the stops and switch pairs: at most a few seconds and about 500 MB.
MOST_WORK = 6e6
MOST_SAMPLES = 2e7
MOST_RECORDERS = 200
PRECURSOR_LENGTH_S = 2e-6
# An input with nothing on it, such as an open breaker's current, has the noise of one with this many amperes or volts.
LEAST_PEAK = 100.0
LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 200.0, 1e9
# A relay's record holds four cycles of load, the fault, and both ends' trips.
RELAY_BEFORE_MS, RELAY_AFTER_MS = 80.0, 160.0

Cause = Fault | Energisation | None


@dataclass(frozen=True)
class _View:
    """A station's voltages and currents, by conductor: the steady tones, and the change that the event made."""

    station: Station
    steady: Complexes
    transient: Complexes
    timebase: Timebase
    beside: "_View | None" = None  # the parallel circuit at this station


def simulate_live(line: Line, cause: Cause, recorders: Sequence[Recorder], seed: int, grid: Grid) -> Simulation:
    network = Network.of(line, grid, cause if isinstance(cause, Fault) else None)
    if not any(bus.short_circuit_ka > 0 for bus in network.buses):
        raise InputError("No bus has a source; give one of them a short-circuit current.")
    placed = _place(recorders, line, cause)
    batches = defaultdict(list)
    for index, (recorder, _) in enumerate(placed):
        batches[recorder.rate_hz, recorder.after_ms].append(index)
    captures = {}
    for indices in batches.values():
        views = _views(network, cause, placed[indices[0]][0], [placed[index][1] for index in indices])
        for index, view in zip(indices, views, strict=True):
            captures[index] = _capture(placed[index][0], view, network, np.random.default_rng([seed, 1, index]))
    return publish(
        line,
        "energisation" if isinstance(cause, Energisation) else "fault",
        [captures[index] for index in sorted(captures)],
        0.0 if line.system == "dc" else network.nominal_hz,
        np.random.default_rng(seed),
    )


def _place(recorders: Sequence[Recorder], line: Line, cause: Cause) -> list[tuple[Recorder, Station]]:
    """Each recorder at each of its stations, with its record's length filled in."""
    if not recorders:
        raise InputError("There is no recorder to simulate; give at least one.")
    # No path between two ends is longer than the two longest ways from the first.
    legs = [None, *(branch.name for branch in line.branches)]
    travel_ms = sum(sorted(Route.of(line.via(leg)).travel_us for leg in legs)[-2:]) / 1e3
    if isinstance(cause, Fault):
        travel_ms += beyond_km(line, cause) / LIGHT_KM_PER_MS
    reclose_ms = cause.reclose_ms if isinstance(cause, Fault) and cause.reclose_ms else 0.0
    placed, samples = [], 0.0
    for recorder in recorders:
        if not LOWEST_RATE_HZ <= recorder.rate_hz <= HIGHEST_RATE_HZ:
            raise InputError(f"A rate of {recorder.rate_hz:g} Hz cannot be simulated; use 200 Hz to 1 GHz.")
        stations = [station for station in line.all_stations if recorder.station in (None, station.name)]
        if not stations:
            raise InputError(f"The line has no station {recorder.station!r}; put the recorder at one that it has.")
        before_ms, after_ms = RELAY_BEFORE_MS, RELAY_AFTER_MS + reclose_ms
        if recorder.for_waves:
            before_ms, after_ms = max(0.5, 6e5 / recorder.rate_hz), 3 * travel_ms + max(0.2, 3e5 / recorder.rate_hz)
        before_ms = before_ms if recorder.before_ms is None else max(recorder.before_ms, 0.0)
        after_ms = max(recorder.after_ms or after_ms, 1e3 * MARGIN_SAMPLES / recorder.rate_hz)
        samples += len(stations) * 3 * len(recorder.quantities) * (before_ms + after_ms) * recorder.rate_hz / 1e3
        placed += [(replace(recorder, before_ms=before_ms, after_ms=after_ms), station) for station in stations]
    if samples > MOST_SAMPLES or len(placed) > MOST_RECORDERS:
        raise InputError("These records are too large to simulate; use fewer recorders, or a lower sample rate.")
    return placed


def _views(network: Network, cause: Cause, recorder: Recorder, stations: Sequence[Station]) -> list[_View]:
    line = network.line
    step_s = 1 / (recorder.rate_hz * max(LEAST_OVERSAMPLING, np.ceil(LEAST_SOLVER_HZ / recorder.rate_hz)))
    margin_s = MARGIN_SAMPLES / recorder.rate_hz
    before_s = margin_s + (1e-6 * cause.precursor_us if isinstance(cause, Fault) else 0.0)
    after_s = margin_s + (recorder.after_ms or 0.0) / 1e3
    plan = schedule(network, cause, after_s)
    coupled = sum(len(span.points) ** 2 - 1 for span in network.layout.spans)
    if (before_s + after_s) / step_s * (len(network.layout.stops) + coupled + len(plan.switches) ** 2 / 2) > MOST_WORK:
        raise InputError(
            f"This line is too long or has too many parts to simulate at {recorder.rate_hz / 1e3:g} kHz; "
            "use a lower sample rate."
        )
    timebase = Timebase.spanning(before_s, after_s, step_s)
    numbers = [line.all_stations.index(station) for station in stations]
    by_station = [network.links("station", k) + network.links("beside", k)[:1] for k in numbers]
    meters = [link for links in by_station for link in links]
    solution = solve(network, plan, cause.angle_deg if cause else 0.0, timebase, meters, recorder.for_waves)
    transients = solution.transient
    if isinstance(cause, Fault) and (cause.rise_us or cause.precursor_us):
        transients = transients * _onset(cause, timebase.s)
    seen = dict(zip(meters, zip(solution.steady, transients, strict=True), strict=True))
    views = []
    for station, links in zip(stations, by_station, strict=True):
        signs = np.array([1, -1 if at_far_end(line, station.name) else 1])[:, None, None]
        own, *beside = (_View(station, signs * seen[link][0], signs * seen[link][1], timebase) for link in links)
        views.append(replace(own, beside=beside[0]) if beside else own)
    return views


def _onset(fault: Fault, s: Complexes) -> Complexes:
    """Turns a sudden flashover into a gradual one, with a short weak pulse before it."""
    onset = 1 / (1 + 1e-6 * fault.rise_us * s)
    if fault.precursor_us:
        onset += fault.precursor_share * np.exp(1e-6 * fault.precursor_us * s) * s / (s + 1 / PRECURSOR_LENGTH_S)
    return np.asarray(onset)


def _capture(recorder: Recorder, view: _View, network: Network, rng: np.random.Generator) -> Capture:
    lead_ns = round(1e6 * (recorder.before_ms or 0.0) + 1e9 * rng.random() / recorder.rate_hz)
    count = round(((recorder.before_ms or 0.0) + (recorder.after_ms or 0.0)) * recorder.rate_hz / 1e3)
    times_s = np.arange(count) / recorder.rate_hz - lead_ns / 1e9
    names = network.conductors.replace("P", "+").replace("N", "-")
    wired = ["ABC".index(phase) for phase in recorder.phase_order] if names == "ABC" else list(range(len(names)))
    channels = []
    for quantity in recorder.quantities:
        signals = _sample(recorder, view, network, quantity != "V", times_s, rng)[wired]
        if quantity == "V":
            signals *= recorder.voltage_ratio
        else:
            if recorder.saturation > 1:
                signals = saturate(signals, recorder.rate_hz, network.nominal_hz, recorder.saturation)
            signs = [-1 if name in recorder.reversed_currents else 1 for name in network.conductors]
            signals *= recorder.current_ratio * np.array(signs)[:, None]
        prefix, unit = {"V": ("V", "V"), "I": ("I", "A"), "W": ("TW ", "")}[quantity]
        for name, values in zip(names, digitise(signals, recorder, rng, LEAST_PEAK), strict=True):
            channels.append(Channel(prefix + name, name, unit, values))
    if view.beside and recorder.parallel_residual and "I" in recorder.quantities:
        residual = _sample(recorder, view.beside, network, True, times_s, rng).sum(axis=0, keepdims=True)
        channels.append(Channel("IP", "", "A", digitise(residual, recorder, rng, LEAST_PEAK)[0]))
    return Capture(view.station.name, recorder, channels, lead_ns - round(1e3 * view.station.delay_us))


def _sample(
    recorder: Recorder, view: _View, network: Network, currents: bool, times_s: Floats, rng: np.random.Generator
) -> Floats:
    """The voltages or the currents at `times_s`, through the recorder's inputs."""
    timebase, conductors = view.timebase, len(network.conductors)
    nominal_rad_s = 0.0 if network.line.system == "dc" else 2 * np.pi * network.nominal_hz
    capacitive = (recorder.cvt or view.station.voltage_transformer == "capacitive") and nominal_rad_s and not currents
    gains = 1 + recorder.ratio_error_percent / 100 * rng.standard_normal((conductors, 1))
    # A current transformer's angle error is a small first-order lead or lag, so fronts keep their time.
    angles = np.radians(recorder.angle_error_deg) * rng.standard_normal((conductors, 1))

    def transfer(s: Complexes) -> Complexes:
        chain = response(recorder, s, nominal_rad_s) * gains
        if recorder.angle_error_deg and nominal_rad_s:
            chain *= 1 + angles * (s - nominal_rad_s) / (s + nominal_rad_s)
        return np.asarray(chain * cvt_response(s, nominal_rad_s) if capacitive else chain)

    signals = sinusoids(view.steady[int(currents)] * transfer(network.tones), network.tones, times_s)
    first = int(np.searchsorted(times_s, timebase.times_s[0]))
    advance = np.exp(timebase.s * (times_s[first] - timebase.times_s[0]))
    change = timebase.signal(view.transient[int(currents)] * (transfer(timebase.s) * advance))
    stride = round(1 / (recorder.rate_hz * timebase.step_s))
    signals[:, first:] += change[:, ::stride][:, : len(times_s) - first]
    return signals
