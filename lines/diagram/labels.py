"""Room for labels: how wide a text is, and where crowded ones go."""

import unicodedata
from collections.abc import Sequence
from itertools import accumulate

# Generous advances of the diagram's 13 px type: the server cannot measure the reader's font.
NARROW_PX, USUAL_PX, CAPITAL_PX, WIDE_PX = 4.2, 7.8, 9.4, 13.2


def text_px(text: str) -> float:
    return sum(map(_advance_px, text))


def shorten(text: str, room_px: float) -> str:
    if text_px(text) <= room_px:
        return text
    kept = sum(used_px + WIDE_PX <= room_px for used_px in accumulate(map(_advance_px, text)))
    return text[:kept].rstrip() + "…"


def spread(wanted: Sequence[float], sizes: Sequence[float], low: float, high: float) -> list[float] | None:
    """Centres between `low` and `high`, as near the rising `wanted` ones as can be without overlap.

    Taking each label's share of the room out of its place leaves an isotonic regression, which pooling solves.
    None if the labels cannot fit.
    """
    slack = high - low - sum(sizes)
    if slack < 0:
        return None
    packed = [low + end - size / 2 for end, size in zip(accumulate(sizes), sizes, strict=True)]
    pools: list[list[float]] = []
    for place, least in zip(wanted, packed, strict=True):
        pools.append([place - least])
        while len(pools) > 1 and _mean(pools[-2]) > _mean(pools[-1]):
            last = pools.pop()
            pools[-1] += last
    shifts = [min(max(_mean(pool), 0), slack) for pool in pools for _ in pool]
    return [least + shift for least, shift in zip(packed, shifts, strict=True)]


def _mean(values: list[float]) -> float:
    return sum(values) / len(values)


def _advance_px(character: str) -> float:
    if character in " .,:;·'()iljtf":
        return NARROW_PX
    if character in "MWmw%ЖШЩЮМжшщюм" or unicodedata.east_asian_width(character) in "WF":
        return WIDE_PX
    return CAPITAL_PX if character.isupper() else USUAL_PX
