"""What must hold along a walk over the line: the measured phasors, the sources' law, and the fault's.

Each block of equations has a floor, which is always in doubt, and a natural size, of which the priors doubt a share.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from locator.arrays import Complexes, Floats
from locator.documents.result import FaultType
from locator.measurement.phasors.terminal import QUANTITIES, Terminal
from locator.methods.joint_fit.model import MODES, Model, Spot, Walk
from locator.methods.joint_fit.priors import stated_roughness
from locator.network.legs import End
from locator.network.sequences import BALANCED, CLARKE, PHASES, size

# No model of a line is truer than this share of its voltage.
RESOLUTION = 1e-5
# Most of what a window's own fit leaves over is ringing, which the drift accounts for.
NOISE_SHARE = 0.6
# Unequal capacitances to earth, and induction from lines nearby, as a share of the charging current of a usual line.
CHARGING_SKEW = 0.03
# A healthy grid's unbalance in voltage, and the load's in current.
UNBALANCE = (0.015, 0.12)
VOLTAGE_BAND = 0.06
# A fault's voltage may oppose its current by this share of the healthy voltage.
NEGATIVE_SLACK = 0.02
# An arc and a tower's footing leave this share of the healthy voltage that is not quite a resistance's.
ARC_SHARE = 0.025
# Behind an end, the grid between the bus and the fault blurs the fault's pattern by this share.
BLURRED_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Block:
    """`name` is "kind|subject". A complex misfit counts as two equations."""

    name: str
    misfit: Complexes | Floats  # (variants, equations)
    floor: ArrayLike
    size: ArrayLike


class Equations:
    """`window` chooses the phasors of the fault: 0 for the whole window, and from 1 the shorter ones."""

    def __init__(self, model: Model, window: int = 0) -> None:
        self.model, self.priors = model, model.priors
        self.during, self.drift = {}, {}
        for terminal in model.terminals:
            index = window if window <= len(terminal.parts) else 0
            self.during[terminal.name] = (terminal.during, *terminal.parts)[index] / model.volts
            self.drift[terminal.name] = terminal.drifts[index] / model.volts
        # A station between the ends speaks for the drift on its side of the fault no better than the model does.
        self.end_drifts = {end: np.zeros(3, complex) for end in model.legs.ends}
        for end in model.legs.ends:
            if at_end := self.terminal_at(end):
                self.end_drifts[end] = -end.outward * self.drift[at_end.name][1]
        self.measured_doubts = {terminal.name: self._doubts(terminal) for terminal in model.terminals}
        voltages = next(terminal for terminal in model.terminals if terminal.has_volts)
        turning = BALANCED if voltages.rotation > 0 else BALANCED.conj()
        self.to_sequences = np.array([turning.conj(), turning, np.ones(3)]).T / 3  # positive, negative, zero

    def terminal_at(self, end: End) -> Terminal | None:
        return next((each for each in self.model.terminals if (each.branch, each.km) == (end.branch, end.km)), None)

    def blocks(self, values: Floats, spot: Spot) -> tuple[list[Block], Walk]:
        clocks = {each.name: self.priors.real(values, f"clock|{each.name}") for each in self.model.terminals}
        drifts = {
            end: drift * np.exp(1j * clocks[terminal.name][0, 0]) if (terminal := self.terminal_at(end)) else drift
            for end, drift in self.end_drifts.items()
        }
        walk = self.model.walk(values, spot, drifts)
        blocks = [block for each in self.model.terminals for block in self._measured(values, walk, each)]
        blocks += [block for end in self.model.legs.ends for block in self._source_law(values, walk, end, drifts[end])]
        blocks += [*self._twins(walk), *self._balance(walk), *self._fault_law(values, walk, spot)]
        return blocks, walk

    def modelled(self, values: Floats, walk: Walk, terminal: Terminal) -> Complexes:
        """What a station's recorder would show: (variant, quantity, phase, before and during)."""
        gains = self.priors.complex(values, f"gain|{terminal.name}")
        clock, turning = self.priors.real(values, f"clock|{terminal.name}").T
        gains = np.exp(
            gains + self.priors.real(values, f"ratio|{terminal.name}")[..., None] - 1j * clock[:, None, None]
        )
        shown = walk.stations[terminal.name].reshape(-1, 2, 3, 2) * gains[..., None]
        shown[..., 0] *= np.exp(1j * turning)[:, None, None]
        if terminal.between_phases:
            shown[:, 0] -= shown[:, 0].mean(axis=1, keepdims=True)
        if terminal.onset_rad:
            # A window that lies earlier than the others sees the signal before it has drifted as far.
            shown[..., 1] -= np.clip(clock, -1, 1)[:, None, None] * self.drift[terminal.name]
        return np.asarray(shown)

    def _doubts(self, terminal: Terminal) -> tuple[Floats, Floats]:
        """Floors and natural sizes, as (before and during, quantity, phase)."""
        volts, during = self.model.volts, self.during[terminal.name]
        before = during if terminal.before is None else terminal.before / volts
        share = CHARGING_SKEW * self.priors.doubts.skew * max(stated_roughness(self.model.line), 1 / 3)
        charging = share * self.model.charging_siemens
        least = np.array([[RESOLUTION], [np.hypot(RESOLUTION * self.model.amps, charging)]])
        floors = np.hypot(np.array([terminal.before_noise, NOISE_SHARE * terminal.during_noise]) / volts, least)
        # One phase's error leaks into the others, and a CT that is built for the fault reads the load coarsely.
        sizes = np.abs([before, during]) + np.abs(during - before).max(axis=1, keepdims=True) * [
            [[0], [0.05]],
            [[0.2]] * 2,
        ]
        return floors, sizes

    def _measured(self, values: Floats, walk: Walk, terminal: Terminal) -> list[Block]:
        shown, (floors, sizes) = self.modelled(values, walk, terminal), self.measured_doubts[terminal.name]
        states = {1: self.during[terminal.name]}
        if terminal.before is not None:
            states[0] = terminal.before / self.model.volts
        blocks = [
            Block(
                f"{('before', 'during')[epoch]}|{QUANTITIES[quantity]}|{terminal.name}",
                shown[:, quantity, :, epoch] - state[quantity],
                floors[epoch, quantity],
                sizes[epoch, quantity],
            )
            for epoch, state in states.items()
            for quantity in range(not terminal.has_volts, 2)
        ]
        circuits = self.model.line.parallel_circuits
        beside = [
            k
            for k, each in enumerate(circuits)
            if min(abs(terminal.km - each.from_km), abs(terminal.km - each.to_km)) < 0.05 * self.model.length_km
        ]
        if terminal.parallel_amps is not None and beside and terminal.branch is None:
            clock = self.priors.real(values, f"clock|{terminal.name}")[:, :1]
            measured = terminal.parallel_amps / self.model.volts
            misfit = walk.parallel_amps[beside[0]].sum(axis=1) * np.exp(-1j * clock) - measured
            # The other circuit's own charging is left out.
            earth_volts = np.abs(walk.stations[terminal.name][0, :3].sum(axis=0))
            floor = earth_volts * self.model.charging_siemens / 4 + floors[:, 1].max(axis=1)
            blocks.append(
                Block(
                    f"residual|{terminal.name}", misfit, floor, np.abs(measured) + 0.1 * self.model.amps * np.arange(2)
                )
            )
        return blocks

    def _source_law(self, values: Floats, walk: Walk, end: End, drift: Complexes) -> list[Block]:
        """ΔU = −Z·ΔI in each sequence. Machines swing and their reactances grow, so the positive one holds least."""
        change = walk.ends[end][..., 1] - walk.ends[end][..., 0]
        ohm = self.model.sources_ohm(values, end)[:, [0, 0, 1]]
        volts, drop = change[:, :3] @ self.to_sequences, ohm * (change[:, 3:] @ self.to_sequences)
        swing = ohm[0] * (drift @ self.to_sequences)
        sizes = np.hypot(abs(volts[0]), abs(drop[0]))
        sizes = np.hypot(sizes, 0.3 * sizes.max()) / np.sqrt(2)
        misfit, floor = volts + drop - 1j * swing, RESOLUTION + abs(swing) / 3
        # Where the grid has no negative sequence of its own, that of the load shows how the line is unbalanced.
        before = walk.ends[end][..., 0]
        behind = (before[:, :3] + ohm[:, :1] * before[:, 3:]) @ self.to_sequences[:, 1:2]
        return [
            Block(f"grid unbalance|{end.name}", behind, RESOLUTION, 1.0),
            Block(f"source swing|{end.name}", misfit[:, :1], floor[:1], sizes[:1]),
            Block(f"source law|{end.name}", misfit[:, 1:], floor[1:], sizes[1:]),
        ]

    def _twins(self, walk: Walk) -> list[Block]:
        """A twin drops the voltage that this circuit does."""
        first, last = (walk.ends[end][:, :3] for end in self.model.legs.ends[:2])
        blocks = []
        for index, circuit in enumerate(self.model.line.parallel_circuits):
            if circuit.same_buses:
                share = abs(circuit.to_km - circuit.from_km) / self.model.line.length_km
                apart = first - last
                sizes = np.linalg.norm(apart[0], axis=0) / 2 + 0.05 * np.linalg.norm(
                    first[0, :, 1] - first[0, :, 0]
                ) * np.arange(2)
                misfit = (walk.parallel_volts[index] / max(share, 0.1) - apart).reshape(-1, 6)
                blocks.append(Block(f"twin|{index}", misfit, 1e-4, np.tile(sizes, 3)))
        return blocks

    def _balance(self, walk: Walk) -> list[Block]:
        """Before the fault the grid was nearly balanced, at about its usual voltage and load."""
        ends, to_sequences = self.model.legs.ends, self.to_sequences
        volts = walk.ends[ends[0]][:, :3, 0] @ to_sequences
        # The voltage's angle is free, but it must be given some doubt for the equations to have one solution.
        phase = volts[:1, :1] / max(abs(volts[0, 0]), 1e-9)
        level = volts[:, :1] * (phase.conj() if phase.any() else 1) - self.model.level
        blocks = [
            Block(
                "level|", np.hstack([level.real, level.imag]), [VOLTAGE_BAND if self.model.knows_level else 1, 1], 0.0
            ),
            Block("balance|voltage", volts[:, 1:], RESOLUTION, UNBALANCE[0]),
        ]
        for end in (ends[0], *ends[2:]):
            amps = walk.ends[end][:, 3:, 0] @ to_sequences
            load = self.model.load
            blocks.append(Block(f"balance|{end.name}", amps, [2 * load, 0, 0], [0, *[UNBALANCE[1] * load] * 2]))
        return blocks

    def _fault_law(self, values: Floats, walk: Walk, spot: Spot) -> list[Block]:
        """The healthy phases carry nothing, and each faulted loop is a resistance."""
        amps, behind = self.priors.complex(values, "fault"), spot.behind is not None
        healthy, loops = _patterns(spot.fault_type, behind)
        largest = max(size(amps[0]), RESOLUTION * self.model.amps)
        # An equation that does not apply is given the width of what it would have fixed, so that types compare fairly.
        floor = largest * np.where(healthy.any(axis=0), BLURRED_SHARE if behind else 10 * RESOLUTION, 1)
        assert walk.fault_volts is not None
        loop_amps = amps @ loops
        volts = (walk.fault_volts @ loops) * loop_amps.conj() / (abs(loop_amps) + 1e-30)
        applies = loops.any(axis=0)
        return [
            Block("healthy|", amps @ healthy, floor, largest),
            Block("resistive|", volts.imag, np.where(applies, RESOLUTION, 1), np.hypot(volts[0].real, ARC_SHARE)),
            Block("absorbing|", np.minimum(volts.real, 0), NEGATIVE_SLACK, 0.0),
        ]


@cache
def _patterns(fault_type: FaultType | None, behind: bool) -> tuple[Floats, Floats]:
    """Columns of weights on the phases: for the currents that vanish, and for the loops. Unused columns are zero."""
    healthy, loops = np.zeros((3, 3)), np.zeros((3, 2))
    members = [PHASES.index(phase) for phase in (fault_type or "").removesuffix("G")]
    others = np.eye(3)[:, [phase for phase in range(3) if phase not in members]]
    if len(members) == 1:
        # The zero sequence divides otherwise than the line modes do on its way to a bus.
        healthy[:, : 2 - behind] = others @ [[1], [-1]] if behind else others
        loops[members[0], 0] = 1
    elif len(members) == 2:
        earthed = str(fault_type).endswith("G")
        healthy[:, 0] = others[:, 0] * (not (behind and earthed))
        healthy[:, 1] = not earthed
        loops[members] = [[0.5, 0.5 * earthed], [-0.5, 0.5 * earthed]]
    elif members:
        loops[:] = MODES @ CLARKE.T
    return healthy, loops * (not behind)
