"""The line between its two buses, as one ladder for each mode. Only a fault or a breaker couples the modes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate
from typing import Literal

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.line import END_SLACK_KM, Line, Section
from locator.simulation.ladder import Ladder, Medium, Source, TwoPort, Values
from locator.simulation.media import Conditions, Mode, per_km
from locator.simulation.scenario import CONVERTER, Bus, Grid

USUAL_KV = 230.0
USUAL_HZ = 50.0
NEIGHBOUR = Section(kind="overhead", length_km=1.0)
REMOTE_SOURCE_SHARE = 1 / 3
# Transformers' losses damp a bus's ringing like a resistor of this many times the source's impedance.
SOURCE_DAMPING_RATIO = 150.0
REACTOR_QUALITY = 300.0
# A series capacitor of unstated size cancels 40 % of a usual line's 0.33 Ω/km.
USUAL_COMPENSATION_OHM_PER_KM = 0.13
TAP_LOAD_A = 60.0
TAP_X_OVER_R = 0.4
# The inverter's voltage lies this far below the rectifier's, and drives the load current.
DC_VOLTAGE_DROP = 0.04
# DC is solved as a tone too slow to move within a record, since a line has no surge impedance at s = 0.
DC_RAD_S = 1e-4
CONVERTER_PULSES = 12

# Clarke's modes about the middle phase, as rows: they are also close to the modes of a flat untransposed line.
THREE_PHASE = np.array([[1, 1, 1] / np.sqrt(3), [-1, 2, -1] / np.sqrt(6), [1, 0, -1] / np.sqrt(2)])
TWO_POLE = np.array([[1, 1], [1, -1]]) / np.sqrt(2)

Part = Literal["bus", "remote", "breaker", "station", "reactor", "capacitor", "tap", "fault", "joint"]


@dataclass(frozen=True)
class Stop:
    """Something along the ladder. `index` counts those of its kind; for buses and breakers it is the end, 0 or 1."""

    km: float
    part: Part
    index: int = 0


@dataclass(frozen=True, eq=False)
class Network:
    """Each stop takes three links of the ladder: the span that leads to it, its own two-port, and a connection."""

    line: Line
    grid: Grid
    buses: tuple[Bus, Bus]
    stops: tuple[Stop, ...]

    @classmethod
    def of(cls, line: Line, grid: Grid, fault_km: float | None) -> "Network":
        usual = CONVERTER if line.system == "dc" else Bus()
        buses = (grid.first or usual, grid.last or usual)
        return cls(line, grid, buses, tuple(_stops(line, buses, fault_km)))

    @property
    def conductors(self) -> str:
        return "PN"[: self.grid.poles] if self.line.system == "dc" else "ABC"

    @property
    def nominal_hz(self) -> float:
        return self.line.frequency_hz or USUAL_HZ

    @property
    def rated_volts(self) -> float:
        """Rms to earth, or a pole's voltage."""
        return 1e3 * (self.line.voltage_kv or USUAL_KV) / (1.0 if self.line.system == "dc" else 3**0.5)

    @property
    def modes(self) -> tuple[tuple[Mode, ...], Floats]:
        """The modes, and the orthogonal matrix that takes conductors' values to them."""
        if self.line.system != "dc":
            asymmetry = self.grid.asymmetry
            return (Mode(True), Mode(False, 1 - asymmetry), Mode(False, 1 + asymmetry)), THREE_PHASE
        return ((Mode(True), Mode()), TWO_POLE) if self.grid.poles == 2 else ((Mode(),), np.eye(1))

    @property
    def tones(self) -> Complexes:
        """The steady state's values of s."""
        omega = 2 * np.pi * (self.nominal_hz + self.grid.frequency_offset_hz)
        if self.line.system == "dc":
            return np.array([1j * DC_RAD_S, 1j * CONVERTER_PULSES * omega, 2j * CONVERTER_PULSES * omega])
        return np.array([1j * omega])

    def connection(self, part: Part, index: int = 0) -> int:
        """The link at which a stop takes a source, which is also the cut at which it is metered."""
        return 3 * next(k for k, stop in enumerate(self.stops) if (stop.part, stop.index) == (part, index)) + 2

    def ladders(self, s: Complexes, for_fronts: bool) -> list[Ladder]:
        ladder = cache(lambda mode: Ladder.of(self._links(mode, s, for_fronts)))
        return [ladder(mode) for mode in self.modes[0]]

    def supplies(self) -> list[dict[int, Source]]:
        """For each mode, the grid's sources as currents at the tones."""
        modes, to_modes = self.modes
        supplies: list[dict[int, Source]] = [{} for _ in modes]
        for stop in self.stops:
            if stop.part in ("bus", "remote"):
                share = 1.0 if stop.part == "bus" else REMOTE_SOURCE_SHARE
                for supply, mode, volts in zip(supplies, modes, to_modes @ self._emf(stop.index), strict=True):
                    amperes = share * volts * self._source_admittance(self.buses[stop.index], mode, self.tones)
                    supply[self.connection(stop.part, stop.index)] = Source(False, -amperes)
        return supplies

    def _emf(self, end: int) -> Complexes:
        """Peak volts, by conductor and tone."""
        if self.line.system == "dc":
            ripple = self.grid.ripple * np.exp(1j * end)
            levels = np.array([1 + DC_VOLTAGE_DROP * (0.5 - end), ripple, ripple / 2])
            return np.asarray(self.rated_volts * np.outer([1, -1][: self.grid.poles], levels))
        degrees = np.array([[0], [-120], [120]]) + (0 if end else self.grid.load_deg)
        return np.asarray(2**0.5 * self.rated_volts * np.exp(1j * np.radians(degrees)))

    def _source_admittance(self, bus: Bus, mode: Mode, s: Complexes) -> Complexes:
        siemens = 1e3 * bus.short_circuit_ka / self.rated_volts / (bus.zero_sequence_ratio if mode.zero_sequence else 1)
        shape = (1 + bus.x_over_r * s / (2 * np.pi * self.nominal_hz)) / np.hypot(1, bus.x_over_r)
        return np.asarray(siemens * (1 / shape + 1 / SOURCE_DAMPING_RATIO))

    def _links(self, mode: Mode, s: Complexes, for_fronts: bool) -> list[TwoPort | None]:
        line = self.line
        conditions = Conditions(2 * np.pi * self.nominal_hz, for_fronts, self.grid.earth_ohm_m, line.system == "dc")
        medium = cache(partial(_medium, mode=mode, conditions=conditions, s=s))
        joints_km = list(accumulate(section.length_km for section in line.sections))
        links: list[TwoPort | None] = []
        for before, stop in zip((self.stops[0], *self.stops), self.stops, strict=False):
            span = None
            if stop.km - before.km > 1e-9:
                middle_km = (before.km + stop.km) / 2
                on_line = 0 < middle_km < joints_km[-1]
                section = line.sections[np.searchsorted(joints_km, middle_km)] if on_line else NEIGHBOUR
                span = medium(section.model_copy(update={"name": "", "length_km": 1.0})).span(stop.km - before.km)
            links += [span, self._two_port(stop, mode, s, medium), None]
        return links

    def _two_port(self, stop: Stop, mode: Mode, s: Complexes, medium: Callable[[Section], Medium]) -> TwoPort | None:
        if stop.part in ("bus", "remote"):
            return TwoPort(shunt=self._bus_admittance(stop, mode, s, medium))
        omega = 2 * np.pi * self.nominal_hz
        if stop.part == "reactor":
            reactor = self.line.shunt_reactors[stop.index]
            ohms = 3 * self.rated_volts**2 / (1e6 * reactor.mvar) + 3 * reactor.neutral_ohm * mode.zero_sequence
            return TwoPort(shunt=1 / (ohms * (s / omega + 1 / REACTOR_QUALITY)))
        if stop.part == "capacitor":
            ohms = self.line.series_capacitors[stop.index].x_ohm or USUAL_COMPENSATION_OHM_PER_KM * self.line.length_km
            return TwoPort(series=ohms * omega / s)
        if stop.part == "tap":
            return TwoPort(shunt=TAP_LOAD_A / self.rated_volts / (1 + TAP_X_OVER_R * s / omega))
        return None

    def _bus_admittance(self, stop: Stop, mode: Mode, s: Complexes, medium: Callable[[Section], Medium]) -> Values:
        bus = self.buses[stop.index]
        source, stray = self._source_admittance(bus, mode, s), 1e-9 * bus.capacitance_nf * s
        if stop.part == "remote":
            return REMOTE_SOURCE_SHARE * source + stray
        # The first neighbour is part of the ladder. The others end in their own capacitance alone.
        others = sum(medium(NEIGHBOUR).span(km).loaded(stray)[0] for km in bus.neighbours_km[1:])
        return np.asarray(source + stray + others + 1e6 * bus.load_mw / (3 * self.rated_volts**2))


def _medium(section: Section, mode: Mode, conditions: Conditions, s: Complexes) -> Medium:
    return Medium.of(*per_km(section, mode if section.kind == "overhead" else Mode(mode.zero_sequence), conditions, s))


def at_last_end(line: Line, km: float) -> bool:
    return km > line.length_km / 2 and km >= line.length_km - END_SLACK_KM


def _stops(line: Line, buses: Sequence[Bus], fault_km: float | None) -> list[Stop]:
    """In order along the line. At each end the breaker comes first from the bus, then the station's transformers."""
    length_km = line.length_km
    places: Mapping[Part, Sequence[float]] = {
        "joint": list(accumulate(section.length_km for section in line.sections[:-1])),
        "reactor": [each.at_km for each in line.shunt_reactors if line.system != "dc"],
        "capacitor": [each.at_km for each in line.series_capacitors if line.system != "dc"],
        "tap": [each.at_km for each in line.taps],
        "fault": [fault_km] if fault_km is not None and 0 <= fault_km <= length_km else [],
    }
    stations = [
        Stop(length_km if at_last_end(line, station.at_km) else station.at_km, "station", index)
        for index, station in enumerate(line.stations)
    ]
    within = [stop for stop in stations if stop.km < length_km]
    within += [Stop(min(km, length_km), part, index) for part, kms in places.items() for index, km in enumerate(kms)]
    within += [stop for stop in stations if stop.km == length_km]
    beyond_km = (0.0, 0.0) if fault_km is None else (-fault_km, fault_km - length_km)
    first = _outward(buses[0], 0, 0.0, beyond_km[0])
    return [*first[::-1], *sorted(within, key=lambda stop: stop.km), *_outward(buses[1], 1, length_km, beyond_km[1])]


def _outward(bus: Bus, end: int, end_km: float, fault_beyond_km: float) -> list[Stop]:
    """From a line end away from the line. The neighbour grows, where it must, to hold a fault."""
    sign = 1 if end else -1
    stops = [Stop(end_km, "breaker", end), Stop(end_km, "bus", end)]
    if fault_beyond_km > 0:
        stops.append(Stop(end_km + sign * fault_beyond_km, "fault"))
    neighbour_km = max((*bus.neighbours_km[:1], 1.2 * fault_beyond_km))
    if neighbour_km > 0:
        stops.append(Stop(end_km + sign * neighbour_km, "remote", end))
    return stops
