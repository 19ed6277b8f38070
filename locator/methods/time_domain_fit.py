"""The distance from one station, by fitting the line's own equation to the samples of the faulted loop:

    v = x·(R·i + L·di/dt) + R_F·Δi

R and L are per kilometre, with the earth's share for a fault to earth, and Δi is the current that the fault added.
The equation holds at every frequency, so an offset or the ringing of a series-compensated grid does not disturb it as
it does a phasor. It leaves out the line's capacitance and the angle of the far end's current: what those add is taken
from the two-ports, by fitting pure sinusoids whose answer the two-ports give.
"""

from dataclasses import dataclass, replace

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.exhibits import MOST_POINTS, Chart, Series, points
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.phasors import intervals
from locator.evidence.phasors.fault_type import loop_weights
from locator.evidence.phasors.loop_impedance import Reach, Sight
from locator.measurement.phasors.least_squares import FEWEST_FOR_SLOPES
from locator.measurement.phasors.terminal import Source
from locator.methods.common import phasor_exhibits
from locator.methods.common.one_ended import bounded, narrowest, notes_of
from locator.network.place import SIGMAS_95
from locator.network.sequences import CLARKE

TITLE = "Time-domain fit"

# The samples are smoothed over this share of a cycle, which removes the travelling waves that R and L cannot follow.
SMOOTHING_CYCLES = 0.4


@dataclass(frozen=True, eq=False)
class LoopFit:
    km: float
    sigma_km: float
    measured: Floats  # the loop's smoothed voltage, one row for each loop
    fitted: Floats


def estimate(evidence: Evidence) -> Estimate | Skipped:
    return narrowest(evidence.phasors.sights, _from_station)


def _from_station(sight: Sight, reach: Reach) -> Estimate | Skipped:
    terminal, source = sight.terminal, sight.terminal.source
    if source is None or terminal.before is None or source.waveform.cycle < FEWEST_FOR_SLOPES:
        return Skipped(f"needs a record that begins before the fault, with {FEWEST_FOR_SLOPES} samples a cycle or more")
    load = _sinusoids(terminal.before, source)[1]
    correction_km = reach.root_km - _fit(sight, source, _sinusoids(terminal.during, source), load, source.during).km
    whole, *parts = (_fit(sight, source, source.waveform.values, load, span) for span in (source.during, *source.parts))
    km, windows_km = whole.km + correction_km, [part.km + correction_km for part in parts]
    spread_km = float(np.hypot(intervals.spread_km(km, windows_km, sight.ahead_km), SIGMAS_95 * whole.sigma_km))
    # The fit measures its own noise, but a restored current or a ringing transformer errs in ways that it cannot see.
    unseen = terminal.saturated or terminal.station.voltage_transformer == "capacitive"
    quiet = sight if unseen else replace(sight, terminal=replace(terminal, during_noise=np.zeros((2, 3))))
    reach = quiet.reach or reach
    moved = Reach(km, km + reach.km - reach.root_km, reach.below_km, reach.above_km)
    found = bounded(sight, moved, spread_km)
    if isinstance(found, Skipped):
        return found
    return Estimate(
        found,
        "phasors",
        fault_type=sight.fault_type,
        set_by_user=terminal.set_by_user,
        notes=(
            f"From {terminal.name}. The capacitance and the far end's current move it {abs(correction_km):.2f} km.",
            *notes_of(sight),
        ),
        exhibits=(_voltages(sight, source, whole), *phasor_exhibits.windows_table(terminal, km, windows_km)),
    )


def _sinusoids(state: Complexes, source: Source) -> Floats:
    """The samples that a state's phasors stand for, up to the end of the fault's window."""
    turns = (np.arange(source.during[1]) - source.origin) / source.waveform.cycle
    return np.asarray(np.sqrt(2) * (state[..., None] * np.exp(2j * np.pi * turns)).real, float)


def _fit(sight: Sight, source: Source, values: Floats, load: Floats, span: tuple[int, int]) -> LoopFit:
    """Suppose the fault in each section in turn, and stop at the first that it does not lie beyond."""
    cycle, chain = source.waveform.cycle, sight.chain
    samples = values[..., span[0] : span[1]]
    volts, _ = _smoothed(samples[0], cycle)
    amps, slopes = _smoothed(sight.heading * samples[1], cycle)
    added, _ = _smoothed(sight.heading * (samples[1] - load[:, span[0] : span[1]]), cycle)
    loops = CLARKE if sight.fault_type == "ABC" else loop_weights(sight.fault_type, 1).real[None]
    measured, polarising = loops @ volts, (loops @ (added - added.mean(axis=0))).ravel()
    lengths_km = chain.lengths_km(sight.terminal.km, sight.end_km)
    left, passed_km = measured.ravel(), 0.0
    indices = np.flatnonzero(lengths_km)[:: sight.heading]
    for index in indices:
        z1, z0 = chain.z[0, index]
        earth = (z0 - z1).real * amps.mean(axis=0) + (z0 - z1).imag * slopes.mean(axis=0)
        drop = (loops @ (z1.real * amps + z1.imag * slopes + earth)).ravel()
        # The constant takes up a recorder's own offset.
        basis = np.column_stack([drop, polarising, np.ones_like(drop)])
        weights = np.linalg.lstsq(basis, left)[0]
        if weights[0] <= lengths_km[index] or index == indices[-1]:
            break
        left, passed_km = left - lengths_km[index] * drop, passed_km + lengths_km[index]
    residual = left - basis @ weights
    # Smoothed samples are independent only half a smoothing length apart.
    independent = max(len(residual) / (SMOOTHING_CYCLES * cycle / 2) - 2, 1)
    sigma_km = np.sqrt(residual @ residual / independent) * np.linalg.norm(np.linalg.pinv(basis)[0])
    km = sight.terminal.km + sight.heading * (passed_km + weights[0])
    return LoopFit(float(km), float(sigma_km), measured, measured - residual.reshape(measured.shape))


def _smoothed(phases: Floats, cycle: float) -> tuple[Floats, Floats]:
    """The smoothed samples and their slopes per radian, both midway between samples."""
    length = max(min(round(SMOOTHING_CYCLES * cycle), phases.shape[-1] // 2), 1)
    kernel = np.hanning(length + 2)[1:-1]
    smooth = np.lib.stride_tricks.sliding_window_view(phases, length, axis=-1) @ (kernel / kernel.sum())
    # The tangent makes the slope exact at power frequency, however few the samples.
    return (smooth[:, 1:] + smooth[:, :-1]) / 2, np.diff(smooth) / (2 * np.tan(np.pi / cycle))


def _voltages(sight: Sight, source: Source, fit: LoopFit) -> Chart:
    count = fit.measured.shape[-1]
    samples = (sum(source.during) - count) / 2 + np.arange(count)
    time_ms = points([source.since_origin_ms(sample) for sample in samples[:MOST_POINTS]])
    measured, fitted = (points(volts[0, :MOST_POINTS] / 1e3) for volts in (fit.measured, fit.fitted))
    return Chart(
        title=f"The faulted loop's voltage at {sight.terminal.name}",
        caption="The recorded voltage, smoothed, and the one that the recorded current drives across the fitted line.",
        x_title=f"Time from {source.origin_name} (ms)",
        y_title="Voltage (kV)",
        series=(
            Series(name="Recorded", x=time_ms, y=measured, tone="muted"),
            Series(name="R·i + L·di/dt", x=time_ms, y=fitted, style="dashed"),
        ),
    )
