"""The analysis beside the reading of its files, and how both grow with the records' length."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import locator
from locator.pipeline import analyse
from locator.recordings.preparation import prepare
from locator.simulation import Fault, Recorder, Simulation, simulate

RATE_HZ = 5e6
SAMPLES = 580_000
AFTER_MS = 16
ROUNDS = 3
FAULT = Fault(208.6)
LINE = {
    "frequency_hz": 60,
    "sections": [{"kind": "overhead", "length_km": 334}],
    "stations": [{"name": "West", "at_km": 0}, {"name": "East", "at_km": 334}],
}


def recorded(samples: int) -> Simulation:
    """Zipped ASCII from recorders that high-pass and ring, as those in the field do."""
    recorder = Recorder(
        rate_hz=RATE_HZ,
        quantities="W",
        before_ms=1e3 * samples / RATE_HZ - AFTER_MS,
        after_ms=AFTER_MS,
        noise=2e-3,
        ringing_khz=200,
        high_pass_khz=10,
        data="ascii",
        zipped=True,
    )
    # One end at a time, since the simulator refuses a job as large as both.
    line = locator.Line.parse(LINE)
    west, east = (simulate(line, FAULT, [replace(recorder, station=each.name)]) for each in line.stations)
    recordings = west.event.recordings + east.event.recordings
    return Simulation(west.event.model_copy(update={"recordings": recordings}), west.files | east.files)


def seconds(work: Callable[[], object]) -> float:
    times_s = []
    for _ in range(ROUNDS):
        began = time.process_time()
        work()
        times_s.append(time.process_time() - began)
    return min(times_s)


def peak_mb(work: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def measure(samples: int) -> tuple[float, float]:
    """Prints one length's figures, and returns its whole time and its peak memory."""
    event, files = recorded(samples)
    records = prepare(event, files)
    low_km, high_km = analyse(event, records).result.interval_km or (0, 0)
    assert low_km <= FAULT.km <= high_km
    reading_s, analysis_s = seconds(partial(prepare, event, files)), seconds(partial(analyse, event, records))
    memory_mb = peak_mb(partial(locator.locate, event, files))
    print(
        f"2 x {records[0].samples:,} samples: the analysis takes {analysis_s / reading_s:.2f} of the reading's time "
        f"({analysis_s:.2f} s against {reading_s:.2f} s; target: under 0.5), and both {memory_mb:.0f} MB"
    )
    return reading_s + analysis_s, memory_mb


def run() -> None:
    (short_s, short_mb), (long_s, long_mb) = measure(SAMPLES), measure(10 * SAMPLES)
    print(
        f"Ten times the samples cost {long_s / short_s:.1f} times the time and {long_mb / short_mb:.1f} times the "
        "memory (target: at most 12)"
    )
