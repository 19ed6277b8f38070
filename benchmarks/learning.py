"""What a line gains by learning, and how the time to calibrate it grows with its events."""

import time

import numpy as np

import locator
from locator.simulation import RELAY, Fault, Grid, Simulation, simulate

COUNTS = (20, 200)
SECTION = {"kind": "overhead", "length_km": 120, "r1_ohm_per_km": 0.05, "r0_ohm_per_km": 0.25}
STATIONS = [{"name": "West", "at_km": 0}, {"name": "East", "at_km": 120}]


def line_with(x1: float, x0: float) -> locator.Line:
    sections = [SECTION | {"x1_ohm_per_km": x1, "x0_ohm_per_km": x0}]
    return locator.Line.parse({"frequency_hz": 50, "voltage_kv": 230, "sections": sections, "stations": STATIONS})


def past_fault(number: int, *, found: bool) -> Simulation:
    """On a line whose stated reactances are wrong."""
    rng = np.random.default_rng(number)
    fault = Fault(rng.uniform(3, 117), ("AG", "BG", "CG", "BC")[number % 4], rng.uniform(1, 20))
    event, files = simulate(line_with(0.41, 1.0), fault, [RELAY], number, Grid(load_deg=rng.uniform(2, 12)))
    changes = {"line": line_with(0.38, 1.15), "found_km": fault.km if found else None}
    return Simulation(event.model_copy(update=changes), files)


def from_one_relay(line: locator.Line) -> str:
    """On faults that the line has not learned from."""
    errors_km, held = [], 0
    for number in range(1000, 1020):
        event, files = past_fault(number, found=True)
        changes = {"line": line, "recordings": event.recordings[:1]}
        result = locator.locate(event.model_copy(update=changes), files).result
        errors_km.append(abs(result.distance_km - event.found_km))
        held += result.interval_km[0] <= event.found_km <= result.interval_km[1]
    return f"{100 * np.median(errors_km) / line.length_km:.2f} % of the line off, and {held} of 20 intervals hold"


def run() -> None:
    events, seconds = [past_fault(number, found=number % 2 == 0) for number in range(max(COUNTS))], []
    print(f"One relay as stated: {from_one_relay(events[0].event.line)}")
    print(f"After six faults: {from_one_relay(locator.calibrate(events[:6]))}")
    for count in COUNTS:
        began = time.process_time()
        learned = locator.calibrate(events[:count]).learned
        seconds.append(time.process_time() - began)
        x1 = next(value for value in learned.values if value.name == "X1")
        used = sum(event.used for event in learned.events)
        print(f"{count} events, {used} used: {seconds[-1]:.1f} s. X1 is {x1.learned} ± {x1.within} Ω/km, truly 0.41")
    print(f"{COUNTS[1] // COUNTS[0]} times the events cost {seconds[1] / seconds[0]:.1f} times the time")
