"""An arc that strikes in steps. The line is linear, so its records are a sum of delayed copies of one flashover's."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from locator.pipeline import analyse
from locator.recordings.preparation import prepare
from locator.simulation import Bus, Fault, Grid, Recorder, demo_lines, simulate
from tests.locator.wave_events import CURRENTS, PLAIN, holds, result_of

FAULT_KM = 31.4
GRID = Grid(last=Bus(neighbours_km=(62.0,)))


@cache
def flashover():
    quiet = [replace(CURRENTS, noise=0, before_ms=1.2, after_ms=1.5, data="float32")]
    event, files = simulate(PLAIN, Fault(FAULT_KM), quiet, grid=GRID)
    return event, prepare(event, files), prepare(*simulate(PLAIN, Fault(FAULT_KM, ohms=1e9), quiet, grid=GRID))


def struck(steps, noises):
    """`steps` are (delay in µs, share of the flashover). `noises` are by station, as shares of its largest change."""
    event, faulted, loaded = flashover()
    rng, records = np.random.default_rng(0), []
    for record, load, noise in zip(faulted, loaded, noises, strict=True):
        changes = {role: signal - load.signals[role] for role, signal in record.signals.items()}
        peak = max(np.abs(change).max() for change in changes.values())
        signals = {
            role: load.signals[role]
            + sum(share * np.pad(change, (delay_us, 0))[: record.samples] for delay_us, share in steps)
            + rng.normal(0, noise * peak, record.samples)
            for role, change in changes.items()
        }
        records.append(replace(record, signals=signals))
    return analyse(event, tuple(records)).result


@pytest.mark.parametrize(
    "steps", [((0, 0.03), (85, 0.12), (140, 0.85)), ((0, 0.1), (47, 0.3), (163, 0.6)), ((0, 0.6), (70, 0.4))]
)
@pytest.mark.parametrize("noises", [(2e-4, 4e-3), (4e-3, 2e-4)])
def test_both_ends_time_one_step_though_noise_hides_the_first_at_one_of_them(steps, noises):
    result = struck(steps, noises)
    assert result.distance_km == pytest.approx(FAULT_KM, abs=0.15)
    assert holds(result, FAULT_KM)


def test_an_echo_that_outgrows_the_first_front_at_a_joint_is_no_step():
    result = result_of(demo_lines.strait(), Fault(124.52, "CG"), [Recorder(rate_hz=5e6)])
    assert result.status == "located"
    assert result.distance_km == pytest.approx(124.52, abs=0.1)
