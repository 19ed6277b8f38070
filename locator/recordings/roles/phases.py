"""Groups channels into the phases or poles of one circuit.

Makers' names follow no rule but one: the three names of a circuit differ only in the phase. So the search is for such
triples, by the surest sign first, and it needs no list of makers.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator

from locator.recordings.roles.labels import WORD_END, WORD_START, Label

Group = dict[str, Label]  # by phase A, B or C, or by pole + or -
Reading = tuple[Hashable, str]  # what the circuit's channels share, and this one's phase
Reader = Callable[[Label], Iterable[Reading]]

AFTER_SYMBOL = r"(?:[IVU]|PHASE|FASE|PH|ФAЗA|Ф)[ _.(:-]?L?"
# Each way of naming the phases A, B and C, with what must stand before the letter.
ALPHABETS = (
    ("ABC", AFTER_SYMBOL),
    ("123", r"(?:[IVU][ _.-]?(?:L|PH)|(?<![A-Z])(?:L|PH|PHASE ?|FASE ?))"),
    ("RST", AFTER_SYMBOL),
    ("RYB", AFTER_SYMBOL),
    ("RWB", AFTER_SYMBOL),
    ("ABV", AFTER_SYMBOL),  # Brazil's azul, branca, vermelha
    ("UVW", AFTER_SYMBOL),
    ("ЖЗК", AFTER_SYMBOL),
)
LONE_PHASE = re.compile(rf"{WORD_START}(?:TW)?[IVU][ _]?(?:L?([ABC])|L([123]))-?[NGE]?{WORD_END}|([ABC])相")
POLES = {
    "+": re.compile(
        rf"\+|{WORD_START}(POS|POSITIVE|PLUS|(?:[IVU](?:DC|DL|D)?)?P|P(OLE)? ?1){WORD_END}|正极|极1|极I(?!I)"
    ),
    "-": re.compile(
        rf"-(?!\w)|{WORD_START}(NEG|NEGATIVE|MINUS|(?:[IVU](?:DC|DL|D)?)?[NM]|P(OLE)? ?2){WORD_END}|负极|极2|极II"
    ),
}


def phase_groups(labels: list[Label]) -> list[Group]:
    """The three-phase sets, then whatever single phases are left, in the file's order."""
    readers: list[Reader] = [_by_letter(*alphabet) for alphabet in ALPHABETS]
    readers += [_by_letter(*alphabet, numbered=True) for alphabet in ALPHABETS]
    readers += [_by_phase_field, _by_any_letter, _by_two_letters, _by_lone_name, _by_input_number, _by_node_number]
    # France and Spain name the phases by their hours on a clock.
    readers.append(_by_letter("048", AFTER_SYMBOL))
    groups: list[Group] = []
    for reader in readers:
        whole = [group for group in _gather(labels, reader) if len(group) == 3]
        for group in whole:
            if all(label in labels for label in group.values()):
                groups.append(group)
                labels = [label for label in labels if label not in group.values()]
    groups += _gather(labels, _by_lone_name_in_circuit)
    # Two phases are of use beside a residual, which gives the third.
    labels = [label for label in labels if label.quantity and not _lone_phase(label)]
    for reader in (_by_letter(*ALPHABETS[2]), _by_letter(*ALPHABETS[3]), _by_phase_field, _by_input_number):
        for group in _gather(labels, reader):
            if len(group) == 2 and (reader is not _by_input_number or "C" in group):
                groups.append(group)
                labels = [label for label in labels if label not in group.values()]
    return sorted(groups, key=first_index)


def pole_groups(labels: list[Label]) -> list[Group]:
    return sorted(_gather(labels, _by_pole), key=first_index)


def first_index(group: Group) -> int:
    return min(label.index for label in group.values())


def _gather(labels: list[Label], reader: Reader) -> list[Group]:
    """Channels with the same key make a group, and a phase that comes again starts the next one."""
    groups: defaultdict[Hashable, list[Group]] = defaultdict(lambda: [{}])
    for label in labels:
        for key, phase in reader(label):
            alike = groups[label.quantity, key]
            if phase in alike[-1]:
                alike.append({})
            alike[-1][phase] = label
    return [group for alike in groups.values() for group in alike]


def _by_letter(letters: str, before: str, *, numbered: bool = False) -> Reader:
    """Names that differ in one letter after a quantity's symbol, and if `numbered` in their input's number too."""
    pattern = re.compile(rf"(?={before}([{letters}]))")

    def read(label: Label) -> Iterator[Reading]:
        for at in dict.fromkeys(match.start(1) for match in pattern.finditer(label.text)):
            rest = f"{label.text[:at]}*{label.text[at + 1 :]}"
            yield re.sub(r"\d+", "", rest) if numbered else rest, "ABC"[letters.index(label.text[at])]

    return read


def _by_phase_field(label: Label) -> Iterator[Reading]:
    if label.stated_phase:
        yield None, _lone_phase(label) or label.stated_phase


def _by_any_letter(label: Label) -> Iterator[Reading]:
    """Names such as a simulator's nodes, BUSA or SENDA-RECVA, where words end or start with the phase."""
    if _lone_phase(label):
        return
    for letters in ("ABC", "RST", "RYB", "RWB"):
        for letter, phase in zip(letters, "ABC", strict=True):
            forms = [re.sub(rf"{letter}{WORD_END}", "*", label.text)]
            edges = re.finditer(rf"{letter}{WORD_END}|{WORD_START}{letter}", label.text)
            forms += [f"{label.text[: edge.start()]}*{label.text[edge.end() :]}" for edge in edges]
            # A branch's two nodes may be run together, as in iSendaRecva.
            if label.text.endswith(letter):
                inner = (each.start() for each in re.finditer(rf"(?<=...){letter}(?=..)", label.text))
                forms += [f"{label.text[:at]}*{label.text[at + 1 : -1]}*" for at in inner]
            yield from (((letters, form), phase) for form in dict.fromkeys(forms) if form != label.text)


def _by_two_letters(label: Label) -> Iterator[Reading]:
    """Names that give the phase in two alphabets, as IaR, IbS and IcT, or UL1A."""
    for phase, forms in (("A", "R|L?1"), ("B", "S|Y|L?2"), ("C", "T|B|L?3")):
        if match := re.search(rf"(?:{phase}[ _/(-]?(?:{forms})|(?:{forms})[ _/(-]?{phase})(?![A-Z\d])", label.text):
            yield f"{label.text[: match.start()]}*{label.text[match.end() :]}", phase


def _by_lone_name(label: Label) -> Iterator[Reading]:
    if phase := _lone_phase(label):
        yield None, phase


def _by_input_number(label: Label) -> Iterator[Reading]:
    """I1, I2 and I3, or a simulator's Vs:1, Vs:2 and Vs:3. Sequence quantities never reach 3."""
    match = re.search(rf"(?:{WORD_START}(?:[IVU](?:ABC)?|CURRENT|VOLTAGE)[ _]?|[:(\[])([123])(?!\d)", label.text)
    if match:
        yield f"{label.text[: match.start(1)]}*{label.text[match.end(1) :]}", "ABC"[int(match[1]) - 1]
    elif label.phase_field in ("1", "2", "3"):
        yield None, "ABC"[int(label.phase_field) - 1]


def _by_node_number(label: Label) -> Iterator[Reading]:
    """RTDS numbers its nodes N1, N2 and so on, three to a bus."""
    if label.quantity == "V" and (match := re.fullmatch(r"(.*\) )?N(\d{1,4})", label.text)):
        bus, phase = divmod(int(match[2]) - 1, 3)
        yield (match[1], bus), "ABC"[phase]


def _by_lone_name_in_circuit(label: Label) -> Iterator[Reading]:
    if label.quantity and (phase := _lone_phase(label)):
        yield label.circuit_field, phase


def _lone_phase(label: Label) -> str | None:
    """The phase of a name that states it beyond doubt."""
    match = LONE_PHASE.search(label.text)
    if not match:
        return None
    return "ABC"[int(match[2]) - 1] if match[2] else match[1] or match[3]


def _by_pole(label: Label) -> Iterator[Reading]:
    for text in (label.text, label.phase_field):
        poles = [pole for pole, form in POLES.items() if form.search(text)]
        if label.quantity and len(poles) == 1:
            yield None, poles[0]
            return
