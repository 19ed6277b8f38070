"""Fast records that were filed under another line."""

from dataclasses import replace

import pytest

from locator.simulation import Bus, Fault, Grid
from tests.locator.wave_events import CURRENTS, OVERHEAD, PLAIN, holds, line_of, result_of


@pytest.mark.parametrize(("true_km", "stated_km", "fault_km"), [(180, 60, 31), (100, 170, 28)])
def test_the_echoes_time_the_line_that_the_records_came_from(true_km, stated_km, fault_km):
    true, stated = line_of((OVERHEAD, true_km)), line_of((OVERHEAD, stated_km))
    result = result_of(true, Fault(fault_km, ohms=40), grid=Grid(last=Bus(neighbours_km=(62.0,))), stated=stated)
    assert result.status == "undetermined"
    assert f"about {true_km} km, with a fault {fault_km} km from West" in result.reason


@pytest.mark.parametrize("error_us", [-260, 420])
def test_a_wrong_clock_on_the_right_line_is_not_taken_for_another_line(error_us):
    recorders = [replace(CURRENTS, station="West"), replace(CURRENTS, station="East", clock_error_us=error_us)]
    result = result_of(PLAIN, Fault(31.4, ohms=40), recorders)
    assert result.status == "located"
    assert holds(result, 31.4)
