"""Simulated events that show each method at work on a first start."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from locator.simulation import (
    RELAY,
    Fault,
    Recorder,
    Reflectometer,
    Simulation,
    demo_lines,
    simulate,
    simulate_cable_test,
    simulate_pulse_echo,
)


@dataclass(frozen=True)
class Demo:
    """`method` is the one that the event is there to show."""

    title: str
    description: str
    method: str
    fault: Fault
    record: Callable[[Fault], Simulation]

    def make(self) -> Simulation:
        """The same bytes on every call."""
        return self.record(self.fault)


def _overhead(fault: Fault) -> Simulation:
    waves = Recorder(quantities="I", rate_hz=2e6, noise=5e-4, ringing_khz=300, ringing_share=0.3)
    relay = replace(RELAY, ratio_error_percent=0.15, angle_error_deg=0.1)
    return simulate(demo_lines.overhead_line(), fault, [waves, relay], seed=1)


def _teed(fault: Fault) -> Simulation:
    relay = replace(RELAY, ratio_error_percent=0.15, angle_error_deg=0.1)
    return simulate(demo_lines.teed_line(), fault, [Recorder(quantities="I", rate_hz=2e6, noise=5e-4), relay], seed=8)


def _strait(fault: Fault) -> Simulation:
    return simulate(demo_lines.strait(), fault, [Recorder(rate_hz=1e7, before_ms=0.2, after_ms=1.2)], seed=2)


def _fifteen_sections(fault: Fault) -> Simulation:
    line = demo_lines.fifteen_sections()
    sound = Recorder(quantities="V", rate_hz=1e7, before_ms=0.1, after_ms=1.0, noise=1e-4)
    recorders = [replace(sound, station=each.name, clock_error_us=60 * (each.name == "K11")) for each in line.stations]
    return simulate(line, fault, recorders, seed=3)


def _bipole(fault: Fault) -> Simulation:
    event, files = simulate(demo_lines.bipole(294.0), fault, [Recorder(rate_hz=2e5)], seed=4)
    return Simulation(event.model_copy(update={"line": demo_lines.bipole(299.8)}), files)


def _four_sections(fault: Fault) -> Simulation:
    recorders = [replace(RELAY, station="S"), replace(RELAY, station="R", clock_error_us=1_837_400)]
    return simulate(demo_lines.four_sections(), fault, recorders, seed=5)


def _cable_test(fault: Fault) -> Simulation:
    return simulate_cable_test(demo_lines.cable_on_test(), fault, seed=6)


def _pulse_echo(fault: Fault) -> Simulation:
    instrument = Reflectometer(pulse_ns=200, joints_km=(2.0, 4.0), joint_pf=110)
    return simulate_pulse_echo(demo_lines.cable_on_test(), fault, instrument, seed=7)


DEMOS = (
    Demo(
        "Simulated: overhead line, waves and relays",
        "An earth fault on a 220 kV line with its towers on the map. Each end has a 2 MHz wave recorder and a relay.",
        "two_ended_wave",
        Fault(km=84.13, type="BG", ohms=12),
        _overhead,
    ),
    Demo(
        "Simulated: overhead, sea cable, overhead",
        "A fault in a sea cable, with 10 MHz recorders at both ends and both landings.",
        "section_echo",
        Fault(km=135.62, type="AG", ohms=10),
        _strait,
    ),
    Demo(
        "Simulated: fifteen sections, sixteen stations",
        "Voltages at every joint of a mixed 300 km line. The clock at K11 is 60 µs ahead.",
        "linear_fit",
        Fault(km=131.0, type="AG", ohms=10, angle_deg=72),
        _fifteen_sections,
    ),
    Demo(
        "Simulated: ±800 kV bipole",
        "A pole-to-earth fault at 200 kHz, among converter ripple. The line's stated velocity is 2 % too high.",
        "velocity_free",
        Fault(km=86.5, type="PG", ohms=50),
        _bipole,
    ),
    Demo(
        "Simulated: four sections, unrelated clocks",
        "A 50 Ω earth fault seen only by two 2 kHz relays, whose clocks are 1.8 s apart.",
        "fault_impedance",
        Fault(km=107.0, type="AG", ohms=50, trip_ms=(100, 110)),
        _four_sections,
    ),
    Demo(
        "Simulated: 5 km cable on a test set",
        "A 1 Ω earth fault in a dead cable, fed at 50 Hz from one end, with the healthy rest still attached.",
        "power_balance",
        Fault(km=1.5, type="AG", ohms=1),
        _cable_test,
    ),
    Demo(
        "Simulated: 5 km cable on a reflectometer",
        "A 120 Ω fault, too high for the power balance, among the faint echoes of the cable's joints.",
        "pulse_echo",
        Fault(km=3.14, type="AG", ohms=120),
        _pulse_echo,
    ),
    Demo(
        "Simulated: three ends, a fault on the branch",
        "A teed line that shares its first towers with another circuit. Weir also records that circuit's residual.",
        "two_ended_wave",
        Fault(km=37.75, type="CG", ohms=8, branch="Mill branch"),
        _teed,
    ),
)
