import pytest

from locator.network.lattice import rays
from locator.network.route import Route
from tests.locator.wave_events import EXACT, MIXED, OVERHEAD, PLAIN, line_of


def arrivals_us(line, fault_km, at_km, until_us):
    return sorted(ray.to_us for ray in rays(line, fault_km, until_us) if ray.to_km == at_km)


def test_kilometres_and_travel_time_convert_through_every_section():
    route = Route.of(MIXED)
    assert route.time_us(44.5) == pytest.approx(40 / 0.296 + 4.5 / 0.18)
    assert route.km(route.time_us(60)) == pytest.approx(60)


def test_an_interval_is_shorter_on_the_cables_side_of_a_joint():
    route = Route.of(MIXED)
    low_km, high_km = route.place(route.time_us(40), 1).interval_km
    assert (40 - low_km, high_km - 40) == pytest.approx((1.96 * 0.296, 1.96 * 0.18))


@pytest.mark.parametrize(("km", "half_km"), [(50, 0.3), (98, 0.06)])
def test_the_lengths_tolerance_counts_in_full_except_near_an_end(km, half_km):
    route = Route.of(line_of((OVERHEAD, 100), tolerance=EXACT | {"length_percent": 0.3}))
    assert route.place(route.time_us(km), 0).half_width_km == pytest.approx(half_km)


def test_an_end_sees_the_first_front_the_faults_echo_and_the_far_ends():
    assert arrivals_us(PLAIN, 30, 0, 600)[:4] == pytest.approx([km / 0.296 for km in (30, 90, 150, 170)])


def test_a_cable_passes_a_fifth_of_an_overhead_waves_voltage():
    into_cable = next(ray for ray in rays(MIXED, 20, 500) if (ray.from_km, ray.to_km) == (40, 49))
    assert into_cable.amplitude == pytest.approx(2 * 35 / (330 + 35))
