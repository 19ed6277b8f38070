"""Random events for the accuracy benchmark. The true line and instruments differ from the stated ones by as much as
the stated tolerances allow, so that the intervals are put to a real test."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from locator.documents.line import (
    Branch,
    Line,
    ParallelCircuit,
    Section,
    SectionKind,
    SeriesCapacitor,
    ShuntReactor,
    Station,
)
from locator.documents.result import FaultType, Status
from locator.network.place import SIGMAS_95
from locator.network.route import STATED_VELOCITY_PERCENT
from locator.simulation import (
    AcSource,
    Bus,
    Energisation,
    Fault,
    Grid,
    Recorder,
    Reflectometer,
    Simulation,
    demo_lines,
    simulate,
    simulate_cable_test,
    simulate_pulse_echo,
)

# Two faults in three are from one phase to earth.
AC_TYPES: tuple[FaultType, ...] = (*("AG", "BG", "CG") * 5, "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")
DC_TYPES: tuple[FaultType, ...] = ("PG", "NG", "PN")
MIXED_SHARE = 0.3


@dataclass(frozen=True)
class Trial:
    """An event, and the truth about it."""

    simulation: Simulation
    status: Status
    fault: Fault | None = None


@dataclass(frozen=True)
class Setup:
    """An event on a live line, still to be simulated. `line` is what the user states."""

    line: Line
    cause: Fault | Energisation | None
    recorders: tuple[Recorder, ...]
    grid: Grid

    def record(self, rng: Generator) -> Trial:
        true_line = as_built(self.line, rng)
        event, files = simulate(true_line, self.cause, self.recorders, int(rng.integers(2**31)), self.grid)
        # The user does not know that a closing breaker, not a fault, started the recorders.
        simulation = Simulation(event.model_copy(update={"line": self.line, "kind": "fault"}), files)
        if not isinstance(self.cause, Fault):
            return Trial(simulation, "no_fault")
        is_on_line = 0 <= self.cause.km <= self.line.via(self.cause.branch).length_km
        return Trial(simulation, "located" if is_on_line else "external", self.cause)


Draw = Callable[[Generator], Setup]


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def pick(rng: Generator, choices: Sequence[Any]) -> Any:
    return choices[rng.integers(len(choices))]


def as_built(line: Line, rng: Generator) -> Line:
    """An error of length shows as the same error in every value per km, so that kilometres keep their meaning."""
    tolerance = line.tolerance

    def off(percent: float) -> float:
        return float(1 + rng.normal(0, percent / 100 / SIGMAS_95))

    velocity_percent = STATED_VELOCITY_PERCENT if tolerance.velocity_percent is None else tolerance.velocity_percent
    percents = dict.fromkeys(("r1_ohm_per_km", "x1_ohm_per_km", "c1_nf_per_km"), tolerance.impedance_percent)
    percents |= dict.fromkeys(("r0_ohm_per_km", "x0_ohm_per_km", "c0_nf_per_km"), tolerance.zero_sequence_percent)
    percents["velocity_km_per_ms"] = velocity_percent
    errors = {kind: {field: off(percent) for field, percent in percents.items()} for kind in ("overhead", "cable")}
    sections = []
    for section in line.sections:
        longer = off(tolerance.length_percent)
        true = {
            field: value * error * (1 / longer if field == "velocity_km_per_ms" else longer)
            for field, error in errors[section.kind].items()
            if (value := getattr(section, field)) is not None
        }
        sections.append(section.model_copy(update=true))
    return line.model_copy(update={"sections": tuple(sections)})


def section(rng: Generator, kind: SectionKind, length_km: float, hertz: float) -> Section:
    overhead = kind == "overhead"
    velocity = rng.uniform(294, 298) if overhead else rng.uniform(160, 190)
    nanofarads = 1e6 / velocity / (rng.uniform(260, 400) if overhead else rng.uniform(25, 45))
    # Cross-bonded screens carry little current at the power frequency, which triples a cable's inductance.
    x1 = 2 * np.pi * hertz * 1e3 / (velocity**2 * nanofarads) * (1.04 if overhead else 2.8)
    r1 = x1 * rng.uniform(0.06, 0.2)
    return Section(
        kind=kind,
        length_km=round(length_km, 3),
        velocity_km_per_ms=velocity,
        r1_ohm_per_km=r1,
        x1_ohm_per_km=x1,
        c1_nf_per_km=nanofarads,
        r0_ohm_per_km=r1 + rng.uniform(0.15, 0.3),
        x0_ohm_per_km=x1 * (rng.uniform(2.7, 3.6) if overhead else 0.5),
        c0_nf_per_km=nanofarads * (0.63 if overhead else 1),
    )


def ac_line(rng: Generator, shortest_km: float = 15.0) -> Line:
    hertz = pick(rng, (50, 60))
    sections = [section(rng, "overhead", log_uniform(rng, shortest_km, 300), hertz)]
    if rng.random() < MIXED_SHARE:
        sections.append(section(rng, "cable", log_uniform(rng, 1.5, 12), hertz))
        if rng.random() < 0.5:
            sections.append(sections[0].model_copy(update={"length_km": round(log_uniform(rng, 5, 50), 3)}))
    length_km = round(sum(each.length_km for each in sections), 3)
    stations = (Station(name="West", at_km=0), Station(name="East", at_km=length_km))
    return Line(frequency_hz=hertz, voltage_kv=pick(rng, (132, 230, 400)), sections=tuple(sections), stations=stations)


def fault_on(line: Line, rng: Generator) -> Fault:
    kind = pick(rng, DC_TYPES if line.system == "dc" else AC_TYPES)
    first_trip_ms = rng.uniform(55, 100)
    return Fault(
        km=rng.uniform(0.01, 0.99) * line.length_km,
        type=kind,
        ohms=log_uniform(rng, 1, 50 if kind.endswith("G") else 8),
        angle_deg=rng.uniform(25, 155) + pick(rng, (0, 180)),
        trip_ms=(first_trip_ms, first_trip_ms + rng.uniform(-8, 8)),
    )


def grid(rng: Generator) -> Grid:
    first, last = (
        Bus(
            short_circuit_ka=log_uniform(rng, 4, 30),
            x_over_r=rng.uniform(6, 20),
            zero_sequence_ratio=rng.uniform(0.8, 2.2),
            capacitance_nf=log_uniform(rng, 2, 20),
            neighbours_km=tuple(log_uniform(rng, 8, 120) for _ in range(rng.integers(1, 4))),
        )
        for _ in range(2)
    )
    return Grid(
        first, last, rng.uniform(-12, 12), asymmetry=rng.uniform(0, 0.06), earth_ohm_m=log_uniform(rng, 30, 1e3)
    )


def recorder(rng: Generator, line: Line, station: str, rate_hz: float, quantities: Any) -> Recorder:
    tolerance = line.tolerance
    sound = Recorder(
        station,
        rate_hz,
        quantities,
        noise=log_uniform(rng, 1e-4, 1e-3),
        ratio_error_percent=tolerance.ratio_percent / SIGMAS_95,
        angle_error_deg=tolerance.angle_deg / SIGMAS_95,
    )
    error_us = rng.normal(0, (tolerance.clock_us or 0) / SIGMAS_95) if sound.for_waves else rng.uniform(-2e6, 2e6)
    return replace(sound, clock_error_us=error_us)


def ac_event(waves: int, relays: int, shortest_km: float = 15.0) -> Draw:
    """Wave recorders at so many ends, and relays at so many."""

    def draw(rng: Generator) -> Setup:
        line = ac_line(rng, shortest_km)
        ends = pick(rng, (("West", "East"), ("East", "West")))
        cycle_hz = line.frequency_hz or 0
        fast = [recorder(rng, line, end, pick(rng, (1e6, 1.5625e6, 2e6)), "I") for end in ends[:waves]]
        slow = [recorder(rng, line, end, cycle_hz * pick(rng, (20, 32, 64)), "VI") for end in ends[:relays]]
        return Setup(line, fault_on(line, rng), (*fast, *slow), grid(rng))

    return draw


def at_every_station(line: Line, rate_hz: float, quantities: Any) -> Draw:
    def draw(rng: Generator) -> Setup:
        recorders = tuple(recorder(rng, line, station.name, rate_hz, quantities) for station in line.stations)
        return Setup(line, fault_on(line, rng), recorders, Grid())

    return draw


Change = Callable[[Generator], dict[str, Any]]


def with_recorders(draw: Draw, change: Change, how_many: int | None = None) -> Draw:
    """The trouble strikes the first `how_many` recorders, or all."""

    def troubled(rng: Generator) -> Setup:
        setup = draw(rng)
        struck = [replace(each, **change(rng)) for each in setup.recorders[:how_many]]
        return replace(setup, recorders=(*struck, *setup.recorders[len(struck) :]))

    return troubled


def with_fault(draw: Draw, change: Change) -> Draw:
    def troubled(rng: Generator) -> Setup:
        setup = draw(rng)
        assert isinstance(setup.cause, Fault)
        return replace(setup, cause=replace(setup.cause, **change(rng)))

    return troubled


def with_setup(draw: Draw, change: Callable[[Setup, Generator], Setup]) -> Draw:
    return lambda rng: change(draw(rng), rng)


def off_frequency(setup: Setup, rng: Generator) -> Setup:
    return replace(setup, grid=replace(setup.grid, frequency_offset_hz=rng.uniform(-1, 1)))


def compensated(setup: Setup, rng: Generator) -> Setup:
    """Reactors at both ends take 60 % of the charging, and half the lines have a series capacitor."""
    line = setup.line
    farads = sum(1e-9 * (each.c1_nf_per_km or 0) * each.length_km for each in line.sections)
    mvar = 0.3 * (line.voltage_kv or 0) ** 2 * 2 * np.pi * (line.frequency_hz or 0) * farads
    plant: dict[str, Any] = {"shunt_reactors": tuple(ShuntReactor(at_km=km, mvar=mvar) for km in (0, line.length_km))}
    if rng.random() < 0.5:
        ohms = 0.35 * sum((each.x1_ohm_per_km or 0) * each.length_km for each in line.sections)
        plant["series_capacitors"] = (SeriesCapacitor(at_km=pick(rng, (0, 0.5, 1)) * line.length_km, x_ohm=ohms),)
    return replace(setup, line=line.model_copy(update=plant))


def teed(setup: Setup, rng: Generator) -> Setup:
    """A branch with a relay at its end. Every third fault is on it."""
    line, fault = setup.line, setup.cause
    assert isinstance(fault, Fault)
    spur_km, tee_km = round(log_uniform(rng, 5, 40), 3), round(rng.uniform(0.2, 0.8) * line.length_km, 3)
    spur = line.sections[0].model_copy(update={"length_km": spur_km})
    branch = Branch(name="Spur", from_km=tee_km, sections=(spur,), stations=(Station(name="Mill", at_km=spur_km),))
    if rng.random() < 1 / 3:
        fault = replace(fault, km=tee_km + rng.uniform(0.02, 0.98) * spur_km, branch="Spur")
    recorders = (*setup.recorders, replace(setup.recorders[0], station="Mill", clock_error_us=rng.uniform(-2e6, 2e6)))
    return replace(setup, line=line.model_copy(update={"branches": (branch,)}), cause=fault, recorders=recorders)


def doubled(setup: Setup, rng: Generator) -> Setup:
    """A twin on the same towers, whose residual current the relays record."""
    first = setup.line.sections[0]
    assert first.x0_ohm_per_km is not None
    mutual = rng.uniform(0.45, 0.6) * first.x0_ohm_per_km
    twin = ParallelCircuit(from_km=0, to_km=setup.line.length_km, same_buses=True, x0m_ohm_per_km=mutual)
    sections = (first.model_copy(update={"length_km": setup.line.length_km}),)
    return replace(setup, line=setup.line.model_copy(update={"sections": sections, "parallel_circuits": (twin,)}))


def on_neighbour(setup: Setup, rng: Generator) -> Setup:
    beyond_km = log_uniform(rng, 1, 40)
    km = pick(rng, (-beyond_km, setup.line.length_km + beyond_km))
    return replace(setup, cause=replace(fault_on(setup.line, rng), km=km))


def energised(setup: Setup, rng: Generator) -> Setup:
    closing = Energisation(pick(rng, ("first", "last")), rng.uniform(20, 160), pick(rng, (0, 0.4, 1.5)))
    return replace(setup, cause=closing)


def unfaulted(setup: Setup, rng: Generator) -> Setup:
    return replace(setup, cause=None)


def cable_test(lowest_ohm: float, highest_ohm: float) -> Callable[[Generator], Trial]:
    def draw(rng: Generator) -> Trial:
        line = demo_lines.cable_on_test()
        fault = Fault(rng.uniform(0.1, 4.9), pick(rng, ("AG", "AB")), log_uniform(rng, lowest_ohm, highest_ohm))
        source = AcSource(angle_error_deg=rng.normal(0, 2**0.5 * line.tolerance.angle_deg / SIGMAS_95))
        event, files = simulate_cable_test(as_built(line, rng), fault, source, int(rng.integers(2**31)))
        return Trial(Simulation(event.model_copy(update={"line": line}), files), "located", fault)

    return draw


def pulse_echo(rng: Generator) -> Trial:
    cable = section(rng, "cable", log_uniform(rng, 0.3, 8), 50)
    line = Line(system="ac1", sections=(cable,), stations=(Station(name="Van", at_km=0),))
    km = rng.uniform(0.03, 0.97) * line.length_km
    fault = Fault(km, pick(rng, ("AG", "AG", "open")), log_uniform(rng, 0.5, 300))
    instrument = Reflectometer(
        pulse_ns=50 * (1 + line.length_km),
        noise=log_uniform(rng, 1e-4, 3e-3),
        joints_km=tuple(rng.uniform(0, line.length_km, 4)),
        joint_pf=rng.uniform(50, 400),
    )
    event, files = simulate_pulse_echo(as_built(line, rng), fault, instrument, int(rng.integers(2**31)))
    return Trial(Simulation(event.model_copy(update={"line": line}), files), "located", fault)
