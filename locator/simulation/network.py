"""The line among its buses, as one circuit for each mode. Only a fault or a breaker couples the modes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.line import Line, Section
from locator.simulation.circuit import Admittance, Circuit, Link, Source, Values, between
from locator.simulation.layout import NEIGHBOUR, Layout, Part, Span, Stop, check_place, lay_out
from locator.simulation.media import Conditions, Medium, Mode, coupled_modes
from locator.simulation.scenario import BRANCH_BUS, CONVERTER, Bus, Fault, Grid

USUAL_KV = 230.0
USUAL_HZ = 50.0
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
DC_RAD_S = 1e-2
CONVERTER_PULSES = 12

# Clarke's modes about the middle phase, as rows: they are also close to the modes of a flat untransposed line.
THREE_PHASE = np.array([[1, 1, 1] / np.sqrt(3), [-1, 2, -1] / np.sqrt(6), [1, 0, -1] / np.sqrt(2)])
TWO_POLE = np.array([[1, 1], [1, -1]]) / np.sqrt(2)

Media = Callable[[Section, Mode], Medium]


@dataclass(frozen=True, eq=False)
class Network:
    """`buses` are those of the first end, the last end, and each branch's end."""

    line: Line
    grid: Grid
    buses: tuple[Bus, ...]
    layout: Layout

    @classmethod
    def of(cls, line: Line, grid: Grid, fault: Fault | None) -> "Network":
        if fault:
            check_place(line, fault)
        usual, on_branch = (CONVERTER, CONVERTER) if line.system == "dc" else (Bus(), BRANCH_BUS)
        branches = (*grid.branches, *[on_branch] * len(line.branches))[: len(line.branches)]
        buses = (grid.first or usual, grid.last or usual, *branches)
        return cls(line, grid, buses, lay_out(line, buses, fault))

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

    def links(self, part: Part, index: int = 0) -> list[Link]:
        """Where such stops take a source or a meter."""
        stops = enumerate(self.layout.stops)
        return [(2 * k, 2 * k + 1) for k, stop in stops if (stop.part, stop.index) == (part, index)]

    def circuits(self, s: Complexes, for_fronts: bool) -> list[Circuit]:
        circuit = cache(lambda mode: Circuit(self.layout.links, self._admittances(mode, s, for_fronts)))
        return [circuit(mode) for mode in self.modes[0]]

    def supplies(self) -> list[dict[Link, Source]]:
        """For each mode, the grid's sources as currents at the tones."""
        modes, to_modes = self.modes
        supplies: list[dict[Link, Source]] = [{} for _ in modes]
        for k, stop in enumerate(self.layout.stops):
            if stop.part in ("bus", "remote", "feed"):
                for supply, mode, volts in zip(supplies, modes, to_modes @ self._emf(stop.index), strict=True):
                    supply[2 * k, 2 * k + 1] = Source(False, -volts * self._source_admittance(stop, mode, self.tones))
        return supplies

    def _emf(self, end: int) -> Complexes:
        """Peak volts, by conductor and tone."""
        if self.line.system == "dc":
            ripple = self.grid.ripple * np.exp(1j * end)
            levels = np.array([1 + DC_VOLTAGE_DROP * (-0.5 if end else 0.5), ripple, ripple / 2])
            return np.asarray(self.rated_volts * np.outer([1, -1][: self.grid.poles], levels))
        degrees = np.array([[0], [-120], [120]]) + (0 if end else self.grid.load_deg)
        return np.asarray(2**0.5 * self.rated_volts * np.exp(1j * np.radians(degrees)))

    def _bus(self, stop: Stop) -> Bus:
        return self.grid.beside if stop.part == "feed" else self.buses[stop.index]

    def _source_admittance(self, stop: Stop, mode: Mode, s: Complexes) -> Complexes:
        bus, share = self._bus(stop), REMOTE_SOURCE_SHARE if stop.part == "remote" else 1.0
        siemens = 1e3 * bus.short_circuit_ka / self.rated_volts / (bus.zero_sequence_ratio if mode.zero_sequence else 1)
        shape = (1 + bus.x_over_r * s / (2 * np.pi * self.nominal_hz)) / np.hypot(1, bus.x_over_r)
        return np.asarray(share * siemens * (1 / shape + 1 / SOURCE_DAMPING_RATIO))

    def _admittances(self, mode: Mode, s: Complexes, for_fronts: bool) -> list[Admittance]:
        omega = 2 * np.pi * self.nominal_hz
        conditions = Conditions(omega, for_fronts, self.grid.earth_ohm_m, self.line.system == "dc")
        media = cache(partial(_medium, conditions=conditions, s=s))
        admittances = [each for span in self.layout.spans for each in _span(span, mode, media, omega)]
        for k, stop in enumerate(self.layout.stops):
            if stop.part == "capacitor":
                usual_ohms = USUAL_COMPENSATION_OHM_PER_KM * self.line.length_km
                siemens = s / (omega * (self.line.series_capacitors[stop.index].x_ohm or usual_ohms))
                admittances += between(2 * k, 2 * k + 1, siemens, -siemens)
            elif (shunt := self._shunt(stop, mode, s, media)) is not None:
                admittances.append((2 * k, 2 * k, shunt))
        return admittances

    def _shunt(self, stop: Stop, mode: Mode, s: Complexes, media: Media) -> Values | None:
        omega = 2 * np.pi * self.nominal_hz
        if stop.part == "reactor":
            reactor = self.line.shunt_reactors[stop.index]
            ohms = 3 * self.rated_volts**2 / (1e6 * reactor.mvar) + 3 * reactor.neutral_ohm * mode.zero_sequence
            return np.asarray(1 / (ohms * (s / omega + 1 / REACTOR_QUALITY)))
        if stop.part == "tap":
            return np.asarray(TAP_LOAD_A / self.rated_volts / (1 + TAP_X_OVER_R * s / omega))
        if stop.part not in ("bus", "remote", "feed"):
            return None
        bus = self._bus(stop)
        source, stray = self._source_admittance(stop, mode, s), 1e-9 * bus.capacitance_nf * s
        if stop.part == "remote":
            return np.asarray(source + stray)
        # A bus's first neighbour is laid out with the line. The others end in their own capacitance alone.
        others = sum(media(NEIGHBOUR, mode).loaded(km, stray) for km in bus.neighbours_km[stop.part == "bus" :])
        return np.asarray(source + stray + others + 1e6 * bus.load_mw / (3 * self.rated_volts**2))


def _medium(section: Section, mode: Mode, conditions: Conditions, s: Complexes) -> Medium:
    return Medium.of(section, mode if section.kind == "overhead" else replace(mode, scale=1.0), conditions, s)


def _span(span: Span, mode: Mode, media: Media, omega: float) -> list[Admittance]:
    if not span.circuits or not mode.zero_sequence:
        own, through = media(span.section, mode).span(span.length_km)
        return [each for points in span.points for each in between(*points, own, through)]
    modes, shapes = coupled_modes(span.section, span.circuits, omega)
    by_mode = np.array([media(span.section, each).span(span.length_km) for each in modes])
    admittances: list[Admittance] = []
    for (i, (near, far)), (j, (other_near, other_far)) in product(enumerate(span.points), repeat=2):
        own, through = np.tensordot(shapes[i] * shapes[j], by_mode, 1)
        admittances += [(near, other_near, own), (far, other_far, own)]
        admittances += [(near, other_far, through), (far, other_near, through)]
    return admittances
