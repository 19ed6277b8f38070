"""Every sentence of the phasor evidence."""

from collections.abc import Sequence

from locator.documents.line import Line
from locator.evidence.phasors.voltage_level import HIGHEST_SECONDARY_KV, healthy_kv, nearest_rated_kv
from locator.evidence.waves.clock_alignment import ahead_or_behind
from locator.measurement.phasors.terminal import QUANTITIES, Terminal
from locator.network.sequences import PHASES


def names(terminals: Sequence[Terminal]) -> str:
    *others, last = (each.name for each in sorted(terminals, key=lambda each: (each.branch or "", each.km)))
    return f"{', '.join(others)} and {last}" if others else last


def lacking(terminal: Terminal, quantity: int) -> str:
    return (
        f"The record at {terminal.name} lacks three {QUANTITIES[quantity]}s at power frequency: "
        "check its channels' roles and units."
    )


def not_used(why: str) -> str:
    return f"{why} Its phasors were not used."


def clocks_apart(first: str, other: str, ahead_us: float) -> str:
    return (
        f"The relay's clock at {other} is {ahead_or_behind(ahead_us)} that at {first}. The phasors need no common "
        "clock, but check that both records are of one fault."
    )


def other_frequency(grid_hz: float, stated_hz: float) -> str:
    return (
        f"The recordings are at {grid_hz:g} Hz and the line is stated at {stated_hz:g} Hz. Its reactances were "
        f"taken as those at {grid_hz:g} Hz. Correct the line's frequency, or check that this is the right line."
    )


def same_record(first: Terminal, second: Terminal) -> str:
    return (
        f"{first.name} and {second.name} have the same record or phasors. Give each station its own, or leave "
        "out the station that has none."
    )


def saw_nothing(terminal: Terminal, other: Terminal) -> str:
    return (
        f"The record at {terminal.name} shows no fault, though that at {other.name} does, so it was not used for "
        "phasors. Check that it is of the same event."
    )


def other_voltage(line: Line, terminals: Sequence[Terminal]) -> str:
    kv = max(healthy_kv(terminal) or 0 for terminal in terminals)
    shown = f"{names(terminals)} show{'s' * (len(terminals) == 1)} {kv:.3g} kV before the fault"
    if kv < HIGHEST_SECONDARY_KV:
        return (
            f"These records seem to hold secondary values: {shown}, on a line of {line.voltage_kv:g} kV. "
            "Export them in primary values, or with the CT and VT ratios."
        )
    return (
        f"These records are from a {nearest_rated_kv(kv):g} kV line: {shown}, and this line is stated at "
        f"{line.voltage_kv:g} kV. Choose the right line, or correct its voltage or the VT ratios."
    )


def scaled_station(terminal: Terminal, other: Terminal, factors: tuple[float, float]) -> str:
    currents = "" if factors[1] == 1 else f", and its currents by {factors[1]:.4g}"
    return (
        f"{terminal.name} shows {healthy_kv(terminal):.4g} kV where {other.name} shows {healthy_kv(other):.4g} kV, so "
        f"its voltages were multiplied by {factors[0]:.4g}{currents}. Check its ratios, whether the file holds "
        "secondary values, and that it is of this line."
    )


def _channel(terminal: Terminal, quantity: int, phase: int) -> str:
    return f"The {QUANTITIES[quantity]} of phase {PHASES[phase]} at {terminal.name}"


def reversed_phase(terminal: Terminal, quantity: int, phase: int) -> str:
    return (
        f"{_channel(terminal, quantity, phase)} is reversed against the other two, and was turned round. "
        f"Check that {'VC'[quantity]}T's polarity, or reverse the channel in the event."
    )


def dead_phase(terminal: Terminal, quantity: int, phase: int) -> str:
    return (
        f"{_channel(terminal, quantity, phase)} is missing before the fault, so its phasors were not used. "
        "Check that channel."
    )


def odd_phase(terminal: Terminal, quantity: int, phase: int, share: float, *, scaled: bool) -> str:
    found = f"{_channel(terminal, quantity, phase)} is {share:.3g} times the other two before the fault"
    if scaled:
        return f"{found}, and was scaled to match them. Check that VT and its ratio."
    return f"{found}, which the joint fit allows for. Check its ratio, and whether the fault began earlier."


def crossed_phases(terminal: Terminal, quantity: int, order: Sequence[int]) -> str:
    return (
        f"The currents at {terminal.name} are not on the same phases as its voltages. Its {QUANTITIES[quantity]} "
        f"channels {', '.join(PHASES[phase] for phase in order)} were taken as A, B, C. Check the channels' roles, "
        "since the fault's phases are named after them."
    )


def renamed_phases(right: Terminal, wrong: Terminal, order: Sequence[int]) -> str:
    return (
        f"{right.name} and {wrong.name} do not name their phases alike. The phases "
        f"{', '.join(PHASES[phase] for phase in order)} at {wrong.name} were taken as A, B, C, and the fault's phases "
        f"are named as at {right.name}. Check the channels' roles, and that both records are of the same fault."
    )
