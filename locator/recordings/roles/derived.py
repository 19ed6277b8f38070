"""Currents that a relay has computed or received from the far end, and records beside its own."""

import re
from collections.abc import Mapping

import numpy as np

from locator.recordings.recording import Channel, Recording
from locator.recordings.roles.circuits import Circuit
from locator.recordings.roles.labels import WORD_END, WORD_START, capitals
from locator.recordings.roles.residuals import PARALLEL
from locator.recordings.roles.shapes import is_balanced, opening, primary

PHASE = r"(?:L?[ABC]|L[123]|[RST])"
CURRENT = rf"I_?{PHASE}?_?"
# Makers run the words together in any order: IDIFFA, IA DIF, Id L1, dIA, IOPA.
DIFFERENTIAL = re.compile(
    rf"{WORD_START}(?:(?:(?:{CURRENT})?DIFF?(?:ERENTIAL|ERENCIAL|ERENZ)?|{CURRENT} ?(?:OP|OPERATE|DELTA)){PHASE}?"
    rf"|I[ _]?D[ _-]?{PHASE}|D[ _]?I{PHASE}){WORD_END}|Δ|差流|差动|ДИФ"
)
# As in IL1 D or 87L IA. These could as well name a bay or a relay, so the signal must bear them out.
MARKED_D = re.compile(rf"{WORD_START}I{PHASE}[ _-]?D{WORD_END}|(?<!\d)87(?!\d)")
BARE = re.compile(r"I[ _]?(?:A|L?1|R)")
# Restraining currents, copies of the far end's signals, spare inputs, reactors, and a simulator's branches to earth.
NOT_THE_LINE = re.compile(
    rf"{WORD_START}(?:(?:(?:{CURRENT})?(?:BIAS|RESTR\w*|STAB|REM(?:OTE|OTO)?\d?)"
    rf"|{CURRENT} ?(?:REST|RST|RT|THRU)){PHASE}?"
    rf"|FAR END|SPARE|RESERVA?|UNUSED|REAT\w*|REACTOR|SYNC\w*|D[IV]Z?[ABC]|[IV][ABC]R\d?|I[ABC]L){WORD_END}"
    r"|对侧|同步|备用|制动|РЕЗЕРB|ТОРМ|^C:[^-]*$"
)
# Before a fault a differential current is only the charging current and the CTs' errors.
UNLOADED_SHARE = 0.2
# A relay has its own currents, the far ends', and the differential and restraining ones. A recorder has more.
MOST_RELAY_SETS = 5
LONGEST_MARK = 2


def is_foreign(circuit: Circuit) -> bool:
    """In IaR, IbS and IcT only one name looks like a remote current's, so all must."""
    names = [capitals(names[0]) for names in circuit.channels.values()]
    return any(all(map(pattern.search, names)) for pattern in (DIFFERENTIAL, NOT_THE_LINE, PARALLEL))


def is_differential(circuit: Circuit, others: tuple[Circuit, ...], recording: Recording) -> bool:
    """Named so, unlike the voltages, and with next to nothing before the fault."""
    names = [capitals(name) for name in circuit.names]
    if circuit.kind != "I" or not all(DIFFERENTIAL.search(name) or MARKED_D.search(name) for name in names):
        return False
    voltages = " ".join(capitals(each.names[0]) for each in others if each.kind == "V")
    if DIFFERENTIAL.search(voltages) or MARKED_D.search(voltages):
        return False
    channels = [each for each in recording.channels if each.name in circuit.names]
    return bool(opening(channels, recording).std() < 0.01 * max(np.ptp(primary(each)) for each in channels))


def measured_currents(
    rivals: list[Circuit], circuits: tuple[Circuit, ...], recording: Recording, by_name: Mapping[str, Channel]
) -> tuple[Circuit, str] | None:
    """The likeliest to be the relay's own, and why, where the others look derived."""
    voltages = [[by_name[name] for name in each.names] for each in circuits if each.kind == "V"]
    currents = [each for each in circuits if each.kind == "I"]
    has_breakers = any(len(each.names) > 3 for each in currents)
    if len(voltages) > 2 or len(currents) > MOST_RELAY_SETS or has_breakers:
        return None
    bays = {(by_name[each.names[0]].circuit, *re.findall(r"(?<!L)\d+", capitals(each.names[0]))) for each in rivals}
    plain = [one for one in rivals if all(one is other or _is_marked(other, one) for other in rivals)]
    plain = plain or [each for each in rivals if BARE.fullmatch(capitals(each.names[0])) and len(bays) == 1]
    if len(plain) == 1:
        return plain[0], "as it has the plainest names, and the others may be computed from it"
    if not voltages or not is_balanced(voltages[0], recording):  # a dead line has no load either
        return None
    if all(_is_far_end(each, rivals[0], recording, by_name) for each in rivals[1:]):
        return rivals[0], "as the first, since the rest behave like the far end's"
    loads = {each.name: opening([by_name[name] for name in each.names], recording).std() for each in currents}
    unloaded = [each for each in currents if loads[each.name] < UNLOADED_SHARE * max(loads.values())]
    unloaded = [each for each in unloaded if each in rivals or is_foreign(each) or is_differential(each, (), recording)]
    loaded = [each for each in rivals if each not in unloaded]
    # An unloaded feeder beside its loaded neighbours looks the same, but theirs are not one load.
    is_one_load = all(loads[each.name] > 0.8 * max(loads.values()) for each in loaded)
    if not loaded or not unloaded or not is_one_load or len(bays) > 1:
        return None
    return loaded[0], "as the first that carries the load, which a differential current does not"


def _is_far_end(other: Circuit, own: Circuit, recording: Recording, by_name: Mapping[str, Channel]) -> bool:
    """It has this end's load reversed, but feeds the fault too. A neighbouring line's fault current is reversed."""
    if len(other.names) != len(own.names):
        return False
    ours, theirs = ([by_name[name] for name in each.names] for each in (own, other))
    our_load, their_load = opening(ours, recording), opening(theirs, recording)
    if (our_load + their_load).std() > UNLOADED_SHARE * our_load.std():
        return False
    our_a, their_a = (np.array([primary(channel) for channel in each]) for each in (ours, theirs))
    # The sum is then about as large as either, or larger.
    return bool(np.ptp(our_a + their_a) > max(np.ptp(our_a), np.ptp(their_a)) - np.ptp(our_load) / 2 > np.ptp(our_load))


def _is_marked(circuit: Circuit, plain: Circuit) -> bool:
    """Whether each name is the plain one with a letter or two put in, as IL1 B is IL1."""

    def is_marked(name: str, plain_name: str) -> bool:
        long, short = (re.sub(r"[\W_]", "", capitals(each)) for each in (name, plain_name))
        cuts = ((at, length) for length in range(1, LONGEST_MARK + 1) for at in range(len(long)))
        return any(long[:at] + long[at + n :] == short and long[at : at + n].isalpha() for at, n in cuts)

    return len(circuit.names) == len(plain.names) and all(map(is_marked, circuit.names, plain.names))
