"""Every doubt of the joint fit, in one place. Each figure is one standard deviation, as a share or in radians.

A pair is (size, angle), or (real, imaginary). There are three layers: what the line's tolerances allow, what real
lines add to that in proportion to their roughness, and mistakes, which are large but usually absent.
"""

import hashlib
from collections.abc import Sequence

import numpy as np

from locator.documents.line import END_SLACK_KM, Line, Section, Tolerance
from locator.measurement.phasors.terminal import NONLINEAR_SHARE, Terminal
from locator.methods.joint_fit.unknowns import Mistake, Unknowns, Widths
from locator.network.legs import End, Node, end_name
from locator.network.tolerances import (
    CABLE_SKEW_SHARE,
    MUTUAL_SKEW,
    REACTOR_RATING,
    SELF_SKEW,
    Doubts,
    section_sigmas,
)

# What a line of roughness 1 adds. Protection cores and aged dividers err beyond their class; towers, sag and
# transposition change along the line; and neighbours that nobody declared move Z0 on each side of the fault.
ROUGH: Widths = {
    "gain": 0.007,
    "source": [[0.2, 0.07], [0.2, 0.1]],
    "clock": [0, 0.003],
    "before": 0.004,
    "during": 0.006,
    "source law": 0.07,
    "source swing": 0.2,
    "resistive": 0.12,
    "balance": 0.5,
}
# The same for what changes along the line. A good fit says little of these, so only the line's past can lessen them.
UNEVEN: Widths = {"uneven": [[0.015, 0.01], [0.11, 0.07]], "uneven skew": 0.035}
# What is left of the equations on the cleanest line.
CLEAN = {
    "source law": 0.015,
    "source swing": 0.015,
    "resistive": 0.003,
    "twin": 0.04,
    "residual": 0.02,
    "balance": 0.3,
}
# A grid's impedances against that of a usual fault level, and how far they move from one day to another.
SOURCE = [[1.0, 0.055], [0.5, 0.05]]
SOURCE_DRIFT = [[0.12, 0.012], [0.05, 0.012]]
MUTUAL: Widths = {"stated": (0.08, 0.03), "usual": (0.3, 0.1), "skew": 0.025}
# A tap's load, its path to earth and its infeed, as shares of the line's load.
TAP = [[0.4, 0.25], [0.3, 2.0], [0.3, 1.0]]
# Past this many kinds of section, all of one kind share their errors.
MOST_GROUPS = 4
# The chance of each mistake on a line with the usual tolerances.
CHANCES = {
    "impedance": 0.1,
    "strange impedance": 0.6,
    "length": 0.01,
    "earth": 0.1,
    "reactor": 0.3,
    "tap": 0.01,
    "capacitor": 0.05,
    "voltage ratio": 0.005,
    "current ratio": 0.01,
    "saturation": 0.02,
    "onset": 0.03,
    "weak source": 0.1,
    "odd source": 0.05,
    "parallel": 0.05,
    "standing": 0.03,
    "type": 0.02,
    "unbalanced grid": 0.2,
}
# Hardly any overhead line lies outside these inductances, from a wide bundle's to a thin single conductor's.
OVERHEAD_MH_PER_KM = (0.65, 1.6)
# Reactors and capacitors pay on lines of about this length and more.
COMPENSATED_KM = 250.0
# A fault that rings makes a series capacitor this much likelier, and with it a reactance other than the stated one.
RINGING_ODDS = 4.0


def stated_roughness(line: Line) -> float:
    """1 with the usual tolerances. Closer ones mean that the line was measured, and its surprises fade fast."""
    ours, usual = line.tolerance, Tolerance()
    shares = [
        ours.impedance_percent / usual.impedance_percent,
        ours.zero_sequence_percent / usual.zero_sequence_percent,
        ours.ratio_percent / usual.ratio_percent,
    ]
    return float(np.clip(np.mean(np.minimum(shares, 1)) ** 3, 0.005, 1))


def group_names(line: Line) -> dict[Section, str]:
    """Sections with the same constants err alike. A group's name changes with any section of the line."""
    sections = [*line.sections, *(section for branch in line.branches for section in branch.sections)]
    texts = {each: each.model_dump_json(exclude={"name", "length_km", "velocity_km_per_ms"}) for each in sections}
    if len(set(texts.values())) > MOST_GROUPS:
        texts = {section: section.kind for section in sections}
    key = line.sections_key
    return {section: hashlib.sha256((key + text).encode()).hexdigest()[:8] for section, text in texts.items()}


def plant_nodes(line: Line, terminals: Sequence[Terminal]) -> list[Node]:
    """The stated plant, and places for plant that was left out: at the ends, and in mid-line if the fault rings."""
    ends = {km: end_name(line, None, km) for km in (0.0, line.length_km)}
    nodes = [Node(kind, f"{kind}|{name}", km) for km, name in ends.items() for kind in ("capacitor", "shunt")]
    inner = [("capacitor", each.at_km) for each in line.series_capacitors]
    if not inner and not line.branches and len(terminals) > 1 and any(each.rings for each in terminals):
        inner.append(("capacitor", line.length_km / 2))
    inner += [("shunt", each.at_km) for each in line.shunt_reactors] + [("shunt", each.at_km) for each in line.taps]
    for kind, km in dict.fromkeys(inner):
        if END_SLACK_KM < km < line.length_km - END_SLACK_KM:
            nodes.append(Node("capacitor" if kind == "capacitor" else "shunt", f"{kind}|{km:g} km", km))
    return nodes


class Priors(Unknowns):
    """The unknowns of one event on one line. `load` is the line's load as an admittance, in siemens."""

    def __init__(
        self, line: Line, terminals: Sequence[Terminal], ends: Sequence[End], charging_siemens: float, load: float
    ) -> None:
        super().__init__()
        self.line, self.doubts = line, Doubts.stated(line)
        self.rings = any(terminal.rings for terminal in terminals)
        self.long = min(line.length_km / COMPENSATED_KM, 1) ** 4
        self.passing |= CLEAN
        self.rough |= {
            name: ROUGH[name] for name in ("before", "during", "resistive", "balance", "source law", "source swing")
        }
        self.add("place", (), None)
        self.add("first end", (6, 2, 2), None)
        self.add("fault", (3, 2), None)
        for branch in line.branches:
            self.add(f"branch|{branch.name}", (3, 2, 2), None)
        self._sections()
        self._plant(terminals, charging_siemens, load)
        self._parallel_circuits()
        for terminal in terminals:
            self._station(terminal, is_first=terminal is terminals[0])
        for end in ends:
            self._source(end)
        # A tree can draw current long before it flashes over.
        self.add("standing", (), 0.0)
        odd = any(terminal.odd_current is not None for terminal in terminals)
        self._mistake("standing", "", {"standing": load}, 0.6 if odd else None)
        # Only a measured line's load is known well enough to tell the line's unbalance from the grid's own.
        self.passing["grid unbalance"] = 0.0008 + 0.06 * stated_roughness(line) ** 3
        self._mistake("unbalanced grid", "", {"grid unbalance": 0.01})
        self._mistake("type", "", {"healthy": 0.3, "resistive": 0.5})

    def _mistake(
        self, kind: str, subject: str, widths: Widths, chance: float | None = None, shifts: Widths | None = None
    ) -> None:
        self.mistakes.append(Mistake(kind, subject, max(chance or CHANCES[kind], 1e-3), widths, shifts or {}))

    def _sections(self) -> None:
        groups = {name: section for section, name in group_names(self.line).items()}
        for name, section in groups.items():
            z_sigmas, y_sigmas = section_sigmas(section, self.doubts)
            skew = self.doubts.skew * (CABLE_SKEW_SHARE if section.kind == "cable" else 1)
            self.add(f"z|{name}", (2, 2), np.column_stack([z_sigmas.real, z_sigmas.imag]), lasting=True)
            self.add(f"y|{name}", (2,), y_sigmas, lasting=True)
            self.add(f"skew|{name}", (4,), skew * np.repeat([MUTUAL_SKEW, SELF_SKEW], 2), lasting=True)
        # On all impedances, and on impedances and capacitances alike.
        self.add(scale := f"scale|{self.line.sections_key}", (2,), 0.0, lasting=True)
        self.add("uneven", (2, 2, 2), 0.0)
        self.add("uneven skew", (2, 2), 0.0)
        self.uneven |= UNEVEN
        # Data that were measured are seldom wrong.
        trust = stated_roughness(self.line)
        wrong = {scale: [0.22, 0]} | {f"z|{name}": [[0.08, 0.04], [0.15, 0.05]] for name in groups}
        hertz = self.line.frequency_hz or 50.0
        strange = any(
            each.kind == "overhead"
            and not OVERHEAD_MH_PER_KM[0] < (each.x1_ohm_per_km or 0) / (2e-3 * np.pi * hertz) < OVERHEAD_MH_PER_KM[1]
            for each in groups.values()
        )
        chance = CHANCES["strange impedance"] if strange else CHANCES["impedance"] * (RINGING_ODDS if self.rings else 1)
        self._mistake("impedance", "", wrong, trust * chance)
        self._mistake("length", "", {scale: [0, 1.0]}, trust * CHANCES["length"])
        earth = {f"z|{name}": [[0.0, 0.0], [0.35, 0.15]] for name in groups} | {"uneven": [[0.0, 0.0], [0.25, 0.1]]}
        self._mistake("earth", "", earth, trust * CHANCES["earth"])

    def _plant(self, terminals: Sequence[Terminal], charging_siemens: float, load: float) -> None:
        line, reactors, taps = self.line, {}, {}
        for node in plant_nodes(line, terminals):
            at_end, subject = node.km in (0, line.length_km), node.name.partition("|")[2]
            if node.kind == "shunt":
                tapped = any(abs(tap.at_km - node.km) <= END_SLACK_KM for tap in line.taps)
                # The stated reactor's rating, then admittances in the positive and the zero sequence.
                self.add(node.name, (5,), [REACTOR_RATING * self.doubts.skew, 0, 0, 0, 0], lasting=True)
                if tapped:
                    self.add(f"tap|{node.name}", (3, 2), load * np.array(TAP))
                if at_end:
                    reactors[node.name] = charging_siemens * np.array([0, 0, 0.35, 0, 0.3])
                    taps[node.name] = load * np.concatenate([[0], np.ravel(TAP[:2]) / 2])
                continue
            # The share of it that is in service, then what its varistor makes of each phase.
            stated = any(abs(each.at_km - node.km) <= END_SLACK_KM for each in line.series_capacitors)
            if stated and not at_end:
                self.add(node.name, (7,), [0.4, *[0.5] * 6], [0.8, *[0.0] * 6])  # it may be partly bypassed
                continue
            self.add(node.name, (7,), 0.0)
            if at_end and not stated and all((each.branch, each.km) != (None, node.km) for each in terminals):
                continue  # there it is part of an odd source
            # Most stand at a station.
            chance = (
                0.5
                if stated
                else self.long * CHANCES["capacitor"] * RINGING_ODDS ** (self.rings * (1 if at_end else 0.5))
            )
            # Its varistors conduct, or they do not.
            for conducts in (1, 0):
                widths = {node.name: [0.3, *[0.4 * conducts] * 6]}
                shifts = {node.name: [1.0, *[0.1 * conducts, 0.3 * conducts] * 3]}
                self._mistake("stated capacitor" if stated else "capacitor", subject, widths, chance / 2, shifts)
        self._mistake("reactor", "", reactors, self.long * CHANCES["reactor"])
        self._mistake("tap", "", taps)

    def _parallel_circuits(self) -> None:
        for index, circuit in enumerate(self.line.parallel_circuits):
            # Its currents, as shares of the largest that was measured.
            self.add(f"parallel|{index}", (3, 2, 2), 2.0 if circuit.same_buses else 0.25)
            sigma = MUTUAL["usual" if circuit.x0m_ohm_per_km is None else "stated"]
            self.add(f"mutual|{self.line.sections_key} {index}", (2,), sigma, lasting=True)
            self.add(f"coupling|{self.line.sections_key} {index}", (8,), MUTUAL["skew"], lasting=True)
        if self.line.parallel_circuits:
            self._mistake("parallel", "", {"twin": 1.0, "residual": 1.0})

    def _station(self, terminal: Terminal, *, is_first: bool) -> None:
        name, doubts = terminal.name, self.doubts
        self.add(f"gain|{name}", (2, 3, 2), (doubts.ratio, doubts.angle_rad), lasting=True)
        self.add(f"ratio|{name}", (2,), 0.0, lasting=True)
        self.passing[f"ratio|{name}"] = terminal.ratio_doubt
        self.rough[f"gain|{name}"] = ROUGH["gain"]
        # A transformer's error is not the same at load as in the fault.
        nonlinear = NONLINEAR_SHARE * np.hypot(doubts.ratio, doubts.angle_rad) / np.sqrt(2)
        for quantity, words in enumerate(("voltage", "current")):
            self.passing[f"before|{words}|{name}"] = nonlinear[quantity, 0]
            if quantity or terminal.has_volts:
                self._mistake(f"{words} ratio", name, {f"ratio|{name}": 0.5 * (np.arange(2) == quantity)})
        if terminal.odd_current is not None:
            one_phase = np.zeros((2, 3, 2))
            one_phase[1, terminal.odd_current] = 0.5, 0.02
            self._mistake("odd phase", name, {f"gain|{name}": one_phase}, 0.2)
        if not terminal.typed:
            self._mistake("saturation", name, {f"during|current|{name}": 0.15})
        # Its clock's angle, and how far its own frequency turns that between the two windows.
        onset_rad = 0.0 if is_first else np.hypot(terminal.onset_rad, 0.2) if terminal.onset_rad else 10.0
        self.add(f"clock|{name}", (2,), [onset_rad, 1e-4 * terminal.lead_cycles])
        self.rough[f"clock|{name}"] = ROUGH["clock"]
        if not is_first and terminal.onset_rad:
            self._mistake("onset", name, {f"clock|{name}": [1.5, 0]})

    def _source(self, end: End) -> None:
        name, laws = f"source|{end.name}", (f"source law|{end.name}", f"source swing|{end.name}")
        self.add(name, (2, 2), SOURCE, lasting=True)
        self.passing[name], self.rough[name] = SOURCE_DRIFT, ROUGH["source"]
        # Load alone, or no path to earth.
        self._mistake("weak source", end.name, {name: [[2.5, 0.6 if end.metered else 0.1], [3.0, 0.6]]})
        # Capacitors with varistors, converters, or a second fault.
        compensated = any(abs(each.at_km - end.km) <= END_SLACK_KM for each in self.line.series_capacitors)
        odd = {name: [[1.0, 1.3 if end.metered or compensated or self.rings else 0.2], [1.0, 1.0]]} | dict.fromkeys(
            laws, 0.3
        )
        chance = 0.8 if compensated else CHANCES["odd source"] + CHANCES["reactor"] * self.long
        self._mistake("odd source", end.name, odd, chance)
