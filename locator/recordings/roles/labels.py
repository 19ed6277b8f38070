"""What one channel's name, unit and phase field say about it."""

import re
import unicodedata
from dataclasses import dataclass, replace

from locator.recordings.formats.units import Quantity, electrical_unit, is_other_quantity
from locator.recordings.recording import Channel

# Cyrillic letters that stand in for the Latin phase letters.
LOOKALIKES = str.maketrans("АВС", "ABC")
COLOURS = {"RED": "A", "YELLOW": "B", "WHITE": "B", "BLUE": "C"}
LONGEST_NAME = 160
WORD_START = r"(?<![A-Z])"
WORD_END = r"(?![A-Z])"
QUANTITY_WORDS: dict[Quantity, re.Pattern[str]] = {
    "I": re.compile(r"CURR|\bAMPS\b|CORRI?ENTE|COURANT|STROM|电流|ТОК"),
    "V": re.compile(r"VOLT|TENS[AIÃ]|SPANNUNG|电压|НAПР"),
}
# A quantity's symbol before a phase or a pole: IA, U_L1, TWIAW, Vdc.
SYMBOL = re.compile(rf"{WORD_START}(?:TW|LINE|BUS)?([IVU])[ _.(-]?(?:(?:L|PH)?[ABCRSTYPN123+-]|D[CL]?|$|[ _:])")
# Simulators start a name with the symbol: ATP's vBusa or c:BUSA, PSCAD's Isend:1 and Ea.
SIMULATED = re.compile(r"^([vi](?=[A-Z])|c(?=:)|[IVE](?=\w*:[123]$|[a-z]*_?[abc]$))")
NOT_INSTANTANEOUS = re.compile(
    rf"{WORD_START}([A-Z]|[IVU][A-Z]{{1,6}}|CURRENT)?RMS[ABC]?{WORD_END}|"
    rf"{WORD_START}(MAG|MAGNITUDE|ANG|ANGLE|THD|FREQ|FREQUENCY|PHASOR|HARM|SEQ|MAX|MIN|AVG|EFF){WORD_END}"
    r"|有效值|幅值|相角|频率|ДЕЙCТB|УГОЛ|МОДУЛЬ"
)
BETWEEN_PHASES = re.compile(
    rf"{WORD_START}(?:[VU][ _]?(?:L?(?:AB|BC|CA|BA|CB)|RS|ST|TR|RT|RY|YB|BR|L?(?:12|23|31|21|32|13)(?!\d)"
    rf"|L[123][-_]?L?[123]|[ABCRSTY] ?- ?[VU]?[ABCRSTY])|L[123] ?- ?L[123]|UAC|(?:AB|BC|CA|AC)(?=相|线电压)){WORD_END}"
)
# Too loose to overrule a phase field or to mean a voltage by itself, as in "Voltage A-B".
LOOSE_PAIR = re.compile(rf"{WORD_START}(?:AB|BC|CA|VAC|[ABC]-[ABC]|[RST]-[RST]){WORD_END}")
ONE_PHASE = re.compile(rf"{WORD_START}[IVU][ABC]{WORD_END}")
PHASE_FIELDS = {
    "A": re.compile(r"(PHASE|PH|FASE)? ?[IVU]?(A|L1|R)-?[NGE相]?"),
    "B": re.compile(r"(PHASE|PH|FASE)? ?[IVU]?(B|L2|S)-?[NGE相]?"),
    "C": re.compile(r"(PHASE|PH|FASE)? ?[IVU]?(C|L3|T)-?[NGE相]?"),
}


@dataclass(frozen=True)
class Label:
    index: int
    text: str  # the name in capitals
    quantity: Quantity | None
    phase_field: str
    circuit_field: str
    pair: str = ""  # of a voltage between phases, in the order of its name: AB, CB and so on

    @property
    def stated_phase(self) -> str | None:
        return next((phase for phase, form in PHASE_FIELDS.items() if form.fullmatch(self.phase_field)), None)


def capitals(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:LONGEST_NAME]).upper().translate(LOOKALIKES).split())


def is_magnitude(channel: Channel) -> bool:
    return NOT_INSTANTANEOUS.search(capitals(channel.name)) is not None


def label_of(index: int, channel: Channel) -> Label | None:
    """None for a channel that is no instantaneous voltage or current."""
    text, phase_field = (_with_colours_as_letters(capitals(each)) for each in (channel.name, channel.phase))
    circuit_field = capitals(channel.circuit)
    # A line's abbreviation may be any word, such as ANG or MIN.
    own = text.replace(circuit_field, " ") if len(circuit_field) > 2 and circuit_field != text else text
    # GE relays put an underscore in the phase field of every computed channel.
    if is_other_quantity(channel) or NOT_INSTANTANEOUS.search(own) or phase_field == "_":
        return None
    label = Label(index, text, _quantity(text, channel), phase_field, circuit_field)
    # In "Bus V12 VA" the pair is only part of a name.
    named = [] if ONE_PHASE.search(BETWEEN_PHASES.sub(" ", own)) else BETWEEN_PHASES.findall(own)
    if not named and re.fullmatch(r"AB|BC|CA|L?(12|23|31)|L[123]-?L[123]|[ABC]-[ABC]", phase_field):
        named = [phase_field] if label.quantity == "V" or phase_field.isalpha() else []
    if not named and label.quantity == "V" and not label.stated_phase:
        has_phase = re.search(rf"{WORD_START}([VU]?L?[ABCRST]|[VU]?L[123]){WORD_END}", LOOSE_PAIR.sub("", own))
        named = [] if has_phase else LOOSE_PAIR.findall(own)
    if not named:
        return label
    pair = _pair(named[-1])
    return replace(label, quantity="V", pair=pair) if label.quantity != "I" and len(set(pair)) == 2 else None


def _pair(name: str) -> str:
    letters = re.sub(r"[^ABCRSTY123]", "", name)
    alphabet = next((each for each in ("ABC", "123", "RST", "RYB") if set(letters) <= set(each)), "")
    return letters.translate(str.maketrans(alphabet, "ABC")) if alphabet else ""


def _with_colours_as_letters(text: str) -> str:
    return re.sub(rf"{WORD_START}(RED|YELLOW|WHITE|BLUE){WORD_END}", lambda colour: COLOURS[colour[0]], text)


def _quantity(text: str, channel: Channel) -> Quantity | None:
    """The unit decides, except against a bare name such as IA: some writers give every channel one unit."""
    unit = electrical_unit(channel.unit)
    if unit and not re.fullmatch(r"[IVU]L?[ABC]|[IVU]L[123]", text):
        return unit.quantity
    for quantity, words in QUANTITY_WORDS.items():
        if words.search(text):
            return quantity
    symbols = SYMBOL.findall(text) or SIMULATED.findall(channel.name[:LONGEST_NAME])
    if not symbols:
        return None
    return "I" if symbols[-1] in "Iic" else "V"
