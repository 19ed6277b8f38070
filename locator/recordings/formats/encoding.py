"""Bytes to text, where nothing states the encoding.

General detectors need sentences, and a recorder's file may hold one foreign word. So each likely encoding is scored by
how probable its letters are in its own script, and chardet has a say where that is close.
"""

import codecs
import math
from functools import lru_cache

from locator.recordings.formats.scripts import SCRIPTS

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
AS_ASCII = bytes(range(128)) + b"?" * 128
SAMPLE_BYTES = 4096
SEARCHED_BYTES = 2**20
# A few dozen words settle it, and the first few leave most scripts hopelessly far behind.
JUDGED_BYTES, FIRST_BYTES, HOPELESS = 500, 48, 40.0
# chardet knows each language's pairs of letters, but it is often wrong about one short word. So its confidence is
# heeded among scores this close, as a likelihood with this weight, and it rules nothing out.
CLOSE, WEIGHT, LEAST_CONFIDENCE = 6.0, 2.5, 0.02


def decode(data: bytes) -> str:
    """The text of a file in Unicode or one of the code pages in `SCRIPTS`, without its mark or padding."""
    text = data.decode(wide_encoding(data) or _narrow_encoding(data), errors="replace")
    return text.replace("\x00", "").replace("\x1a", "").lstrip("\ufeff")


def roughly(data: bytes) -> str:
    """The text with only its ASCII sure to be right, which is enough to tell a format and far quicker."""
    return decode(data if wide_encoding(data) else data.translate(AS_ASCII))


def wide_encoding(data: bytes) -> str | None:
    """The encoding where a mark states it, or where every other byte is zero as in UTF-16."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:SAMPLE_BYTES].rstrip(b"\x00")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _narrow_encoding(data: bytes) -> str:
    if data.isascii():
        return "ascii"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        words = (word for word in data[:SEARCHED_BYTES].replace(b",", b" ").split() if not word.isascii())
        return _code_page(b" ".join(dict.fromkeys(words))[:JUDGED_BYTES])
    return "utf-8"


@lru_cache(maxsize=16)
def _code_page(sample: bytes) -> str:
    scores = dict.fromkeys(SCRIPTS, 0.0)
    for part in dict.fromkeys((sample[:FIRST_BYTES], sample)):
        least = max(scores.values()) - HOPELESS
        scores = {name: SCRIPTS[name](part.decode(name, "replace")) for name in scores if scores[name] > least}
    best = max(scores, key=scores.__getitem__)
    close = {name: sample.decode(name, "replace") for name in scores if scores[name] > scores[best] - CLOSE}
    if len(set(close.values())) == 1:
        return best
    import chardet  # slow to load, and seldom needed

    guesses = chardet.detect_all(sample, True, include_encodings=close, no_match_encoding=best, compat_names=False)
    trust = {sample.decode(each["encoding"] or best, "replace"): each["confidence"] for each in reversed(guesses)}
    return max(close, key=lambda name: scores[name] + WEIGHT * math.log(LEAST_CONFIDENCE + trust.get(close[name], 0)))


def is_misreading(name: str, of_name: str) -> bool:
    """Whether both are the same bytes in two code pages, as a name is that was stored while it was read wrongly."""
    return not name.isascii() and not _spellings(name).isdisjoint(_spellings(of_name))


def _spellings(name: str) -> set[bytes]:
    return {data for codec in SCRIPTS if (data := name.encode(codec, "replace")).decode(codec, "replace") == name}
