"""The line, its sources and a fault, as equations that all vanish where the unknowns are right.

A state is (variant, VA VB VC IA IB IC, before and during the fault), with currents toward rising kilometres. Both are
divided by the healthy voltage, so that ohms stay ohms. The state at the first end is carried along each stretch by

    d/dx (U, I) = −(Z·I + Zm·I′ + X·drift, Y·U)

where I′ is a parallel circuit's current. The fault and each branch draw unknown currents on the way.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.line import END_SLACK_KM, Line
from locator.documents.result import FaultType
from locator.evidence.phasors.loop_impedance import SOURCE_ANGLE_RAD
from locator.measurement.phasors.terminal import Terminal
from locator.methods.joint_fit.priors import Priors, group_names, plant_nodes
from locator.network.constants import series_ohm_per_km, shunt_siemens_per_km
from locator.network.legs import End, Legs, Node, Stretch
from locator.network.route import USUAL_SURGE_OHM
from locator.network.sequences import size
from locator.network.tolerances import USUAL_COMPENSATION

EARTH = np.ones((3, 3)) / 3
MODES = np.eye(3) - EARTH
# Switchgear is built for 40 to 60 kA at any voltage, and most buses have a quarter of that.
USUAL_FAULT_AMPS = 10e3
USUAL_Z0_OVER_Z1 = 1.25
# Of a circuit on the same towers, as a share of the line's own Z0.
USUAL_MUTUAL = 0.55
# Past an end with no station, a fault is looked for over this many lengths of the line.
REACH = 2.0


@dataclass(frozen=True)
class Spot:
    """Where the fault is supposed: in a stretch, or else in the grid behind an end."""

    stretch: Stretch | None = None
    behind: End | None = None
    fault_type: FaultType | None = None  # None leaves the fault's currents free


@dataclass(eq=False)
class Walk:
    """What one pass over the line meets, for each variant of the unknowns."""

    stations: dict[str, Complexes] = field(default_factory=dict)
    # The voltage at each end, and the current that its source gives.
    ends: dict[End, Complexes] = field(default_factory=dict)
    fault_volts: Complexes | None = None
    # For each parallel circuit, its currents and the voltage that they drop.
    parallel_amps: list[Complexes] = field(default_factory=list)
    parallel_volts: list[Complexes] = field(default_factory=list)


class Model:
    def __init__(self, line: Line, terminals: Sequence[Terminal], rated_hz: float, actual_hz: float) -> None:
        self.line, self.terminals, self.rated_hz, self.actual_hz = line, tuple(terminals), rated_hz, actual_hz
        self.groups, self.sections_key = group_names(line), line.sections_key
        self.volts = max(terminal.volts for terminal in terminals)
        rated_volts = 1e3 * line.voltage_kv / np.sqrt(3) if line.voltage_kv else float(f"{self.volts:.1g}")
        # Records that begin in the fault may not show the healthy voltage in any phase.
        self.knows_level = bool(line.voltage_kv) or any(terminal.before is not None for terminal in terminals)
        if all(terminal.before is None for terminal in terminals):
            self.volts = max(self.volts, rated_volts)
        self.amps = max(size(terminal.during[1]) for terminal in terminals) / self.volts
        loads = [size(each.before[1]) / self.volts for each in terminals if each.before is not None]
        self.load = max([1 / USUAL_SURGE_OHM["overhead"], *loads])
        stations = [Node("station", each.name, each.km, each.branch) for each in terminals]
        self.length_km = line.length_km + sum(branch.length_km for branch in line.branches)
        self.legs = Legs.of(line, [*stations, *plant_nodes(line, terminals)], REACH * self.length_km)
        # Where two stations' VTs disagree, the one nearer the rated voltage is the likelier to be right.
        healthy = [each.volts for each in terminals if each.before is not None and each.has_volts] or [self.volts]
        self.level = min(healthy, key=lambda volts: abs(volts - rated_volts)) / self.volts
        ratio = actual_hz / rated_hz
        self.z, self.y = (
            {each: (pair := np.array(of(each, rated_hz))).real + 1j * ratio * pair.imag for each in self.groups}
            for of in (series_ohm_per_km, shunt_siemens_per_km)
        )
        self.line_ohm = complex(sum(self.z[each][0] * each.length_km for each in line.sections))
        self.charging_siemens = float(sum(self.y[each][0].imag * each.length_km for each in line.sections))
        self.source_ohm = rated_volts / USUAL_FAULT_AMPS * np.exp(1j * SOURCE_ANGLE_RAD)
        self.priors = Priors(line, terminals, self.legs.ends, self.charging_siemens, self.load)

    def with_terminals(self, terminals: Sequence[Terminal]) -> "Model":
        return Model(self.line, terminals, self.rated_hz, self.actual_hz)

    def sources_ohm(self, values: Floats, end: End) -> Complexes:
        """Z1 and Z0 of the grid behind an end."""
        first, zero = np.moveaxis(np.exp(self.priors.complex(values, f"source|{end.name}")), -1, 0)
        return np.asarray(self.source_ohm * np.stack([first, first * zero * USUAL_Z0_OVER_Z1], axis=-1))

    def walk(self, values: Floats, spot: Spot, drifts: dict[End, Complexes]) -> Walk:
        """`drifts` are those of the currents that enter at each end."""
        return _Walker(self, values, spot, drifts).walk()


class _Walker:
    def __init__(self, model: Model, values: Floats, spot: Spot, drifts: dict[End, Complexes]) -> None:
        self.model, self.priors, self.values, self.spot, self.drifts = model, model.priors, values, spot, drifts
        self.found = Walk()
        self.fault_amps = self.priors.complex(values, "fault")
        self.fault_km = self.priors.real(values, "place") * model.length_km
        self.matrices: dict[tuple[object, int], Complexes] = {}
        for index in range(len(model.line.parallel_circuits)):
            scale = np.array([model.load, model.amps])
            self.found.parallel_amps.append(self.priors.complex(values, f"parallel|{index}") * scale)
            self.found.parallel_volts.append(np.zeros((len(values), 3, 2), complex))

    def walk(self) -> Walk:
        state, first = self.priors.complex(self.values, "first end"), self.model.legs.ends[0]
        self._reach(first, state)
        self._leg(None, state, self.drifts[first], 0)
        return self.found

    def _leg(self, branch: str | None, state: Complexes, drift: Complexes, side: int) -> None:
        """`side` is 0 between the first end and the fault, and 1 elsewhere."""
        faulted, legs = self.spot.stretch, self.model.legs
        for step in legs.steps[branch]:
            if step is faulted and isinstance(step, Stretch):
                to_fault_km = (self.fault_km - step.from_km) * (step.beyond >= 0)
                state = self._fault(self._along(step, state, to_fault_km, drift, 0))
                drift, side = drift - sum(self.drifts.values()), 1
                state = self._along(step, state, (step.to_km - self.fault_km) * (step.beyond <= 0), drift, 1)
            elif isinstance(step, Stretch):
                if not step.beyond:
                    state = self._along(step, state, np.array([step.to_km - step.from_km]), drift, side)
            elif step.kind == "station":
                self.found.stations[step.name] = state
            elif step.kind == "tee":
                amps, into = (
                    self.priors.complex(self.values, f"branch|{step.name}"),
                    self.drifts[legs.end_of(step.name)],
                )
                is_faulted = faulted is not None and faulted.branch == step.name
                drawn = is_faulted * sum(self.drifts.values()) - into
                self._leg(step.name, np.concatenate([state[:, :3], amps], axis=1), drawn, 1 - is_faulted)
                state, drift, side = _less_amps(state, amps), drift - drawn, side or int(is_faulted)
            else:
                state = self._shunt(step, state) if step.kind == "shunt" else self._capacitor(step, state)
        self._reach(legs.end_of(branch), state)

    def _reach(self, end: End, state: Complexes) -> None:
        amps = state[:, 3:]
        for circuit, twin_amps in zip(self.model.line.parallel_circuits, self.found.parallel_amps, strict=True):
            if circuit.same_buses and end.branch is None:
                amps = amps + twin_amps
        amps = -end.outward * amps
        if end == self.spot.behind:
            amps[..., 1] += self.fault_amps
            self.found.fault_volts = state[:, :3, 1]
        self.found.ends[end] = np.concatenate([state[:, :3], amps], axis=1)

    def _fault(self, state: Complexes) -> Complexes:
        self.found.fault_volts = state[:, :3, 1]
        faulted = np.array([phase in (self.spot.fault_type or "") for phase in "ABC"])
        standing = self.priors.real(self.values, "standing")[:, None] * faulted * state[:, :3, 0]
        return _less_amps(state, np.stack([standing, self.fault_amps], axis=-1))

    def _along(self, stretch: Stretch, state: Complexes, km: Floats, drift: Complexes, side: int) -> Complexes:
        """The matrix exponential's series, which needs a few terms only, since a line is short beside a wavelength."""
        matrix, length = self._matrix(stretch, side), -km[:, None, None]
        term = matrix @ state
        term[:, :3, 1] += matrix[0, :3, 3:].imag @ drift
        mutuals = [self._mutual(stretch, index) for index in stretch.circuits]
        for index, mutual in zip(stretch.circuits, mutuals, strict=True):
            term[:, :3] += mutual @ self.found.parallel_amps[index]
        term *= length
        after = state + term
        radians = abs(km[0] * np.sqrt(self.model.z[stretch.section] * self.model.y[stretch.section])).max()
        for order in range(2, _terms(round(radians, 2))):
            term = matrix @ term * (length / order)
            after += term
        for index, mutual in zip(stretch.circuits, mutuals, strict=True):
            own = _by_sequence(self._impedances(stretch, side), self.found.parallel_amps[index])
            induced = mutual.swapaxes(1, 2) @ (state[:, 3:] + after[:, 3:]) / 2
            self.found.parallel_volts[index] -= length * (own + induced)
        return after

    def _impedances(self, stretch: Stretch, side: int) -> Complexes:
        priors, values, model = self.priors, self.values, self.model
        errors = (
            priors.complex(values, f"z|{model.groups[stretch.section]}") + priors.complex(values, "uneven")[:, side]
        )
        scale = priors.real(values, f"scale|{model.sections_key}").sum(axis=1, keepdims=True)
        return np.asarray(model.z[stretch.section] * np.exp(errors + scale))

    def _matrix(self, stretch: Stretch, side: int) -> Complexes:
        """(0, Z; Y, 0) per kilometre."""
        if (key := (stretch.section, side)) in self.matrices:
            return self.matrices[key]
        priors, values, section = self.priors, self.values, stretch.section
        group, z = self.model.groups[section], self._impedances(stretch, side)
        length = priors.real(values, f"scale|{self.model.sections_key}")[:, 1:]
        y = self.model.y[section] * np.exp(priors.real(values, f"y|{group}") + length)
        shapes = priors.real(values, f"skew|{group}").copy()
        shapes[:, :2] += priors.real(values, "uneven skew")[:, side]
        skew = (shapes @ SKEWS).reshape(-1, 3, 3)
        matrix = np.zeros((len(values), 6, 6), complex)
        matrix[:, :3, 3:] = _balanced(z) + 1j * z[:, :1, None].imag * skew
        matrix[:, 3:, :3] = _balanced(y)
        if section.kind == "overhead":
            # In air L·C is constant, so the capacitances are skewed against the inductances.
            nominal = _balanced(self.model.y[section][None])[0]
            matrix[:, 3:, :3] -= (shapes @ (nominal @ SKEWS.reshape(-1, 3, 3) @ nominal).reshape(-1, 9)).reshape(
                -1, 3, 3
            ) / (self.model.y[section][0] or 1)
        self.matrices[key] = matrix
        return matrix

    def _mutual(self, stretch: Stretch, index: int) -> Complexes:
        circuit, (z1, z0) = self.model.line.parallel_circuits[index], self.model.z[stretch.section]
        ohm = USUAL_MUTUAL * z0
        if circuit.x0m_ohm_per_km is not None:
            resistance = z0.real - z1.real if circuit.r0m_ohm_per_km is None else circuit.r0m_ohm_per_km
            ohm = complex(resistance, circuit.x0m_ohm_per_km * self.model.actual_hz / self.model.rated_hz)
        subject = f"{self.model.sections_key} {index}"
        earth = ohm * np.exp(self.priors.complex(self.values, f"mutual|{subject}"))[:, None, None] * EARTH
        couplings = (self.priors.real(self.values, f"coupling|{subject}") @ COUPLINGS).reshape(-1, 3, 3)
        return np.asarray(earth + 1j * z1.imag * couplings)

    def _shunt(self, node: Node, state: Complexes) -> Complexes:
        line, unknown = self.model.line, self.priors.real(self.values, node.name)
        siemens = unknown[:, 1::2] + 1j * unknown[:, 2::2]
        for each in line.shunt_reactors:
            if abs(each.at_km - node.km) <= END_SLACK_KM:
                ohm = (line.voltage_kv or 0.0) ** 2 / each.mvar + np.array([0, 3 * each.neutral_ohm])
                siemens += (1 + unknown[:, :1]) / (1j * ohm * self.model.actual_hz / self.model.rated_hz)
        amps = _by_sequence(siemens, state[:, :3])
        if f"tap|{node.name}" in self.priors.slices:
            tap = self.priors.complex(self.values, f"tap|{node.name}")
            amps += _by_sequence(tap[:, :2], state[:, :3])
            amps[..., 1] += tap[:, 2:] * ((state[:, :3, 1] - state[:, :3, 0]) @ MODES)
        return _less_amps(state, amps)

    def _capacitor(self, node: Node, state: Complexes) -> Complexes:
        here = (each.x_ohm for each in self.model.line.series_capacitors if abs(each.at_km - node.km) <= END_SLACK_KM)
        ohm = next(here, None) or USUAL_COMPENSATION * self.model.line_ohm.imag
        unknown, after = self.priors.real(self.values, node.name), state.copy()
        after[:, :3] += 1j * ohm * unknown[:, :1, None] * state[:, 3:]
        after[:, :3, 1] -= ohm * (unknown[:, 1::2] + 1j * unknown[:, 2::2]) * state[:, 3:, 1]
        return after


def _less_amps(state: Complexes, amps: Complexes) -> Complexes:
    after = state.copy()
    after[:, 3:] -= amps
    return after


def _balanced(sequences: Complexes) -> Complexes:
    """The phase matrices that have these positive and zero sequences."""
    return np.asarray((sequences @ np.array([MODES.ravel(), EARTH.ravel()])).reshape(-1, 3, 3), complex)


def _by_sequence(factors: Complexes, phases: Complexes) -> Complexes:
    zero = (phases[:, :1] + phases[:, 1:2] + phases[:, 2:]) / 3
    return factors[:, :1, None] * (phases - zero) + factors[:, 1:, None] * zero


@cache
def _terms(radians: float) -> int:
    """One more than the order past which the series' terms no longer matter."""
    order, term = 2, radians + 0.005
    while term > 1e-7:
        order, term = order + 1, term * (radians + 0.005) / order
    return order


def _patterns() -> tuple[Floats, Floats]:
    """The shapes of a line that is not transposed, mutual and then own, and of its coupling to another circuit."""
    shapes = np.array([[2, -1, -1], [0, np.sqrt(3), -np.sqrt(3)]]) / 2
    # Each mutual term is named after the phase that it leaves out.
    left_out = (-np.add.outer(np.arange(3), np.arange(3))) % 3
    skews = [shape[left_out] * (1 - np.eye(3)) for shape in shapes] + [np.diag(shape) for shape in shapes]
    basis = np.vstack([shapes, np.ones(3) / np.sqrt(2)])
    return np.reshape(skews, (4, 9)), np.einsum("ai,bj->abij", basis, basis).reshape(9, 9)[:-1]


SKEWS, COUPLINGS = _patterns()
