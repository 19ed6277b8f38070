"""Steady states of a faulted line, solved in the phase domain by matrix exponentials, and records made from them."""

from dataclasses import replace

import numpy as np
from scipy.linalg import expm

from locator.documents.event import Event, RecordingEntry
from locator.documents.line import Line
from locator.evidence.phasors import gather
from locator.methods.joint_fit.diagnosis import diagnose
from locator.network.route import Route
from locator.pipeline import analyse
from locator.recordings.preparation import prepare
from locator.recordings.station_record import Record
from locator.simulation import RELAY, simulate

ROLES = ("VA", "VB", "VC", "IA", "IB", "IC")
OVERHEAD = {
    "kind": "overhead",
    "r1_ohm_per_km": 0.05,
    "x1_ohm_per_km": 0.38,
    "c1_nf_per_km": 9.6,
    "r0_ohm_per_km": 0.25,
    "x0_ohm_per_km": 1.15,
    "c0_nf_per_km": 6.3,
}
CABLE = {
    "kind": "cable",
    "r1_ohm_per_km": 0.02,
    "x1_ohm_per_km": 0.16,
    "c1_nf_per_km": 200,
    "r0_ohm_per_km": 0.12,
    "x0_ohm_per_km": 0.07,
    "c0_nf_per_km": 200,
}
EXACT = dict.fromkeys(("length_percent", "impedance_percent", "zero_sequence_percent", "ratio_percent", "angle_deg"), 0)
BALANCED = np.exp(-2j * np.pi / 3 * np.arange(3))


def line_of(sections=((OVERHEAD, 100),), stations=None, **more):
    stations = stations or {"A": 0, "B": sum(km for _, km in sections)}
    return Line.parse(
        {
            "frequency_hz": 50,
            "voltage_kv": 230,
            "sections": [constants | {"length_km": km} for constants, km in sections],
            "stations": [{"name": name, "at_km": km} for name, km in stations.items()],
        }
        | more
    )


def by_phase(positive, zero):
    return positive * np.eye(3) + (zero - positive) / 3 * np.ones((3, 3))


def shunt(siemens):
    return np.block([[np.eye(3), np.zeros((3, 3))], [-siemens, np.eye(3)]])


def fault_siemens(kind, ohms):
    """`ohms` lies to earth from one phase or from the joined pair, between two phases, or in each of three."""
    members = np.array([phase in kind.removesuffix("G") for phase in "ABC"], float)
    if members.sum() == 1:
        return np.diag(members) / ohms
    leg, earth = (10, 1 / ohms) if kind.endswith("G") else ((4 - members.sum()) / ohms, 0)
    return leg * np.diag(members) - leg**2 * np.outer(members, members) / (leg * members.sum() + earth)


def transfer(line, from_km, to_km):
    matrix, start_km = np.eye(6, dtype=complex), 0.0
    for each in line.sections:
        km = max(min(to_km, start_km + each.length_km) - max(from_km, start_km), 0)
        z = by_phase(each.r1_ohm_per_km + 1j * each.x1_ohm_per_km, each.r0_ohm_per_km + 1j * each.x0_ohm_per_km)
        y = 1e-7j * np.pi * by_phase(each.c1_nf_per_km, each.c0_nf_per_km)
        matrix = expm(-km * np.block([[np.zeros((3, 3)), z], [y, np.zeros((3, 3))]])) @ matrix
        start_km += each.length_km
    return matrix


def states(line, km=0.0, kind=None, ohms=5.0, load_deg=10.0, far=1.0, earthing=1.0):
    """Six phasors for each station, in the contract's signs. Below 0 km the fault is on the first end's bus.

    `far` multiplies the far source's impedance, and `earthing` both sources' zero sequences.
    """
    length_km = line.length_km
    fault = shunt(fault_siemens(kind, ohms) if kind else np.zeros((3, 3)))
    reactors = {each.at_km: shunt(np.eye(3) * each.mvar / (1j * line.voltage_kv**2)) for each in line.shunt_reactors}

    def from_bus(to_km):
        if to_km == 0:
            return fault if km < 0 else np.eye(6)
        first, last = reactors.get(0, np.eye(6)), reactors.get(to_km, np.eye(6))
        if km < 0:
            return last @ transfer(line, 0, to_km) @ first @ fault
        beyond = transfer(line, km, to_km) @ fault if km < to_km else np.eye(6)
        return last @ beyond @ transfer(line, 0, min(km, to_km)) @ first

    emf = 1e3 * line.voltage_kv / np.sqrt(3) * BALANCED
    near = np.hstack([np.eye(3), by_phase(1.5 + 12j, earthing * (2 + 16j))])
    last = np.hstack([np.eye(3), -far * by_phase(2.5 + 20j, earthing * (3 + 24j))]) @ from_bus(length_km)
    bus = np.linalg.solve(np.vstack([near, last]), np.concatenate([emf * np.exp(1j * np.radians(load_deg)), emf]))
    return {
        station.name: from_bus(station.at_km) @ bus * np.repeat([1, -1 if station.at_km == length_km else 1], 3)
        for station in line.stations
    }


def typed(line, km, kind, ohms=5.0, *, stations="AB", prefault=True, stated=None):
    """An event of typed phasors, each station on a clock of its own."""
    solved = {"fault": states(line, km, kind, ohms)} | ({"prefault": states(line)} if prefault else {})
    entries = []
    for state, by_station in solved.items():
        for number, name in enumerate(stations):
            phasors = by_station[name] * np.exp(2.1j * number)
            polar = zip(np.abs(phasors).tolist(), np.angle(phasors, deg=True).tolist(), strict=True)
            entries.append({"station": name, "state": state} | dict(zip(ROLES, polar, strict=True)))
    return Event.parse({"line": (stated or line).dump(), "phasors": entries})


def samples(stages, rate_hz=2000.0, hz=50.0, end_ms=220.0, seed=0):
    """Six signals that take each stage's phasors from its time on. The currents stay continuous, by an offset."""
    time = np.arange(round(end_ms * rate_hz / 1e3)) / rate_hz
    signals, last = np.zeros((6, len(time))), stages[0][1]
    for start_ms, phasors in stages:
        since = time - start_ms / 1e3
        step = np.sqrt(2) * ((last - phasors) * np.exp(2j * np.pi * hz * start_ms / 1e3)).real * np.repeat([0, 1], 3)
        steady = np.sqrt(2) * (phasors[:, None] * np.exp(2j * np.pi * hz * time)).real
        signals = np.where(since >= 0, steady + step[:, None] * np.exp(-np.abs(since) / 0.03), signals)
        last = phasors
    return signals + np.repeat([20, 0.3], 3)[:, None] * np.random.default_rng(seed).standard_normal(signals.shape)


def recorded(line, signals_by_station, rate_hz=2000.0, **entry):
    """An event and its records, from six rows of samples for each station."""
    entries = [RecordingEntry(station=name, file=f"{name}.cfg", **entry) for name in signals_by_station]
    untimed = {"start_ns": None, "clock_us": None, "delay_us": 0, "frequency_hz": 50, "trigger_s": None}
    records = tuple(
        Record(index, each, line.station(each.station), dict(zip(ROLES, rows, strict=True)), rate_hz, **untimed)
        for index, (each, rows) in enumerate(zip(entries, signals_by_station.values(), strict=True))
    )
    return Event(line=line, recordings=tuple(entries)), records


def fault_samples(line, km, kind, ohms=5.0, **options):
    """Each station's samples of a fault that strikes at 83 ms."""
    before, during = states(line), states(line, km, kind, ohms)
    return {name: samples([(0, before[name]), (83, during[name])], seed=ord(name), **options) for name in before}


def simulated(line, fault, stated=None, grid=None, stations="AB", **troubles):
    """An event and its records from the project's simulator. `stated` is the line as the user gives it."""
    event, files = simulate(line, fault, [replace(RELAY, station=name, **troubles) for name in stations], 5, grid)
    event = event.model_copy(update={"line": stated or line})
    return event, prepare(event, files)


def evidence_of(event, records=()):
    return diagnose(event.line, gather(event, Route.of(event.line), records))


def rows_of(event, records=()):
    """The result, and its methods' rows by name."""
    result = analyse(event, records).result
    return result, {row.name: row for row in result.methods}


def holds(row, km):
    return row.interval_km[0] <= km <= row.interval_km[1]


def width_km(row):
    return row.interval_km[1] - row.interval_km[0]
