"""The channels that hold no single phase: residuals, voltages between phases, and a parallel circuit's residual."""

import re
from difflib import SequenceMatcher

import numpy as np

from locator.recordings.recording import Recording
from locator.recordings.roles.labels import WORD_END, WORD_START, Label
from locator.recordings.roles.phases import Group

# A bare U0 is a third of the residual to some makers and all of it to others, so it is not among these.
RESIDUAL = re.compile(
    rf"3 ?[*·X]? ?[IVU][ _]?[0OО](?!\d)|{WORD_START}(?:[IVU][ _-]?(?:N|E|G|RES|SUM|GND)|I[ _]?[0O]|UEN|RESID\w*"
    rf"|NEUTR\w*|EARTH|GROUND){WORD_END}(?!\d\d)|零序"
)
# Inputs from another transformer than the line's own: a star point's, a core balance, a polarising source.
OTHER_SOURCE = re.compile(rf"{WORD_START}(NCT|REF|POL\w*|SENS\w*|SEF|STAR|TRAFO|TRANSF\w*|DIFF?|BIAS){WORD_END}|中性点")
PARALLEL = re.compile(
    rf"{WORD_START}(PAR|PARAL+EL\w*|MUT|MUTUAL?|I[NE][ _]?P|3I[0O][ _]?P){WORD_END}|3I[0OО] ?П|ПAРAЛ|平行|邻线"
)
# A balanced set's neighbours are 120° apart, a correlation of -0.5. With one reversed it is +0.5.
REVERSED_CORRELATION = 0.25


def is_residual(label: Label) -> bool:
    named = RESIDUAL.search(label.text) or label.phase_field in ("N", "E", "G")
    return bool(named) and not (OTHER_SOURCE.search(label.text) or PARALLEL.search(label.text))


def residual_of(group: Group, spare: list[Label]) -> Label | None:
    """Of the channels that belong to no circuit, the residual that is named most like the group, or stands nearest."""
    last = max(group.values(), key=lambda label: label.index)

    def kinship(label: Label) -> tuple[float, float]:
        likeness = SequenceMatcher(None, _without_symbols(last), _without_symbols(label)).ratio()
        return round(likeness, 2), -abs(label.index - last.index - 0.75)

    residuals = [label for label in spare if label.quantity == last.quantity and is_residual(label)]
    best = max(residuals, key=kinship, default=None)
    # A residual under another bay's name is no part of this circuit.
    is_kin = best and (kinship(best)[0] == 1 or abs(best.index - last.index) <= 3)
    return best if is_kin else None


def _without_symbols(label: Label) -> str:
    bare = re.sub(rf"{WORD_START}[IVU][ _]?L?[ABCRSTY123]{{1,2}}{WORD_END}", "", RESIDUAL.sub("", label.text))
    return f"{bare} {label.circuit_field}"


def parallel_residual(groups: list[Group], spare: list[Label]) -> list[Label]:
    """The channels that add up to a parallel circuit's residual current, where just one is plainly named so."""
    lone = [[label] for label in spare if label.quantity == "I" and PARALLEL.search(label.text)]
    lone = [each for each in lone if RESIDUAL.search(each[0].text) or not re.search(r"I ?L?[ABC123]", each[0].text)]
    whole = [
        list(group.values())
        for group in groups
        if len(group) == 3 and all(label.quantity == "I" and PARALLEL.search(label.text) for label in group.values())
    ]
    found = lone or whole
    return found[0] if len(found) == 1 else []


def pair_groups(labels: list[Label]) -> list[Group]:
    """Sets of two or three voltages between phases, by AB, BC and CA."""
    groups: list[Group] = [{}]
    for label in labels:
        if label.pair:
            pair = label.pair if label.pair in "ABCA" else label.pair[::-1]
            if pair in groups[-1]:
                groups.append({})
            groups[-1][pair] = label
    return [group for group in groups if len(group) > 1]


def reversed_pairs(group: Group, recording: Recording) -> list[Label]:
    """Those named backwards, as UCB, unless the signals show that the name is only loosely written, as UAC often is."""
    backwards = [label for pair, label in group.items() if label.pair != pair]
    forwards = [label for pair, label in group.items() if label.pair == pair]
    if not forwards:
        # Schneider writes U21 and U32 for V1 - V2 and V2 - V3.
        return [label for label in backwards if not re.search("21|32|13", label.text)]
    opening = slice(max(recording.samples // 8, 32))
    reference = np.nan_to_num(recording.channels[forwards[0].index].values(opening))

    def is_reversed(label: Label) -> bool:
        values = np.nan_to_num(recording.channels[label.index].values(opening))
        return bool(values @ reference >= -REVERSED_CORRELATION * np.linalg.norm(values) * np.linalg.norm(reference))

    return [label for label in backwards if is_reversed(label)]
