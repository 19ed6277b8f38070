"""What one channel's name, unit and phase field say about it."""

import re
import unicodedata
from dataclasses import dataclass

from locator.recordings.formats.units import Quantity, electrical_unit, is_other_unit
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
    rf"{WORD_START}(?:[VU][ _]?(?:AB|BC|CA|BA|CB|RS|ST|TR|RY|YB|L?(?:12|23|31|21|32|13)(?!\d)|L[123]-?L[123]"
    rf"|[ABC] ?- ?[VU]?[ABC])|L[123] ?- ?L[123]|UAC|(?:AB|BC|CA|AC)(?=相)){WORD_END}"
)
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

    @property
    def stated_phase(self) -> str | None:
        return next((phase for phase, form in PHASE_FIELDS.items() if form.fullmatch(self.phase_field)), None)


def capitals(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:LONGEST_NAME]).upper().translate(LOOKALIKES).split())


def label_of(index: int, channel: Channel) -> Label | None:
    """None for a channel that is no instantaneous voltage to earth or current."""
    text, phase_field = (_with_colours_as_letters(capitals(each)) for each in (channel.name, channel.phase))
    circuit_field = capitals(channel.circuit)
    # A line's abbreviation may be any word, such as ANG or MIN.
    own = text.replace(circuit_field, " ") if len(circuit_field) > 2 and circuit_field != text else text
    # GE relays put an underscore in the phase field of every computed channel.
    if is_other_unit(channel.unit) or NOT_INSTANTANEOUS.search(own) or phase_field == "_":
        return None
    # In "Bus V12 VA" the pair is only part of a name.
    rest, pairs = BETWEEN_PHASES.subn(" ", own)
    if (pairs and not ONE_PHASE.search(rest)) or phase_field in ("AB", "BC", "CA"):
        return None
    return Label(index, text, _quantity(text, channel), phase_field, circuit_field)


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
