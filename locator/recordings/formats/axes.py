"""Samples that are laid out in cycles or along a cable, which only a line can turn into time."""

from dataclasses import replace
from typing import TYPE_CHECKING

from locator.documents.velocities import USUAL_VELOCITY_KM_PER_MS
from locator.recordings.recording import Recording

if TYPE_CHECKING:
    from locator.documents.line import Line, Station

USUAL_FREQUENCY_HZ = 50.0
USUAL_CABLE_KM_PER_MS = USUAL_VELOCITY_KM_PER_MS["cable"]
IN_CYCLES = f"Its time is counted in cycles: of the line's frequency in an analysis, else of {USUAL_FREQUENCY_HZ:g} Hz."
IN_DISTANCE = (
    "It gives distances for times, and the reflectometer was taken to be set to the line's velocity. "
    "If it was not, put its setting above the table, as in “Velocity factor: 0.57”."
)


def round_trip_s_per_m(velocity_km_per_ms: float) -> float:
    return 2e-6 / velocity_km_per_ms


def in_time(recording: Recording, line: "Line", station: "Station") -> Recording:
    """With the line's own frequency or velocity in place of the usual one."""
    sampling, clock = recording.sampling, recording.clock
    if sampling.axis == "time" or sampling.rate_hz is None:
        return recording
    if sampling.axis == "cycles":
        stretch = USUAL_FREQUENCY_HZ / (line.frequency_hz or USUAL_FREQUENCY_HZ)
    else:
        section = line.sections[0 if station.at_km <= line.length_km / 2 else -1]
        stretch = USUAL_CABLE_KM_PER_MS / (section.velocity_km_per_ms or USUAL_VELOCITY_KM_PER_MS[section.kind])
    times_s = None if sampling.times_s is None else sampling.times_s * stretch
    trigger_s = recording.trigger_s and recording.trigger_s * stretch
    if clock.start_ns is not None and trigger_s:  # such a file states the trigger's time
        clock = replace(clock, start_ns=clock.start_ns - round(trigger_s * (1 - 1 / stretch) * 1e9))
    sampling = replace(sampling, rate_hz=sampling.rate_hz / stretch, times_s=times_s, axis="time")
    return replace(recording, sampling=sampling, trigger_s=trigger_s, clock=clock)
