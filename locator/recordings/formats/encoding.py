"""Bytes to text, where nothing states the encoding.

General detectors need paragraphs, and a recorder's file may hold one foreign word. So each likely encoding is tried,
and the one whose letters are most probable in its own script wins. Scores are rough natural logs of probability.
"""

import codecs
import math
import re
from collections.abc import Callable

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SAMPLE_BYTES = 4096
SEARCHED_BYTES = 2**20
IMPLAUSIBLE = -14.0

RUSSIAN_BY_FREQUENCY = "оеаинтсрвлкмдпуяызбгчйьхжшюцщфэъёіїєґ"
COMMON_ACCENTS = "áàâãäåæçéèêëíìîïñóòôõöøúùûüßšž"
COMMON_SIGNS = "°ºªµ²³±§·–—№“”‘’«»×\xa0"
COMMON_HANZI = (
    "电压流线路母相变站所主保护开关量器故障录波号高低中侧零序备用通道跳闸合位断动作启差联段南北东西一二三甲乙"
    "回有功无率频直正负极换单元装置继重距离过信发收远方对同步厂机组抗容间隙时名称杆塔长度山江河海城ⅠⅡⅢⅣ"
)


def decode(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, GBK, cp1251, cp866 or Latin-1, without its mark or padding."""
    text = data.decode(wide_encoding(data) or _narrow_encoding(data), errors="replace")
    return text.replace("\x00", "").replace("\x1a", "").lstrip("\ufeff")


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
        sample = b" ".join(dict.fromkeys(words))[:SAMPLE_BYTES]
        return max(SCRIPTS, key=lambda name: _likelihood(sample.decode(name, errors="replace"), SCRIPTS[name]))
    return "utf-8"


def _likelihood(text: str, score: Callable[[str, str, str], float]) -> float:
    padded = f"  {text}  "
    places = (match.start() for match in re.finditer(r"[^\x00-\x7f]", padded))
    return sum(score(padded[at - 2 : at], padded[at], padded[at + 1]) for at in places)


def _western(before: str, letter: str, after: str) -> float:
    crowded = 6.0 * all(not each.isascii() for each in before)
    if letter in COMMON_SIGNS:
        return -3.5 - crowded
    if letter.lower() not in COMMON_ACCENTS:
        return -9.0 - crowded
    in_latin_word = any(each.isascii() and each.isalpha() for each in before + after)
    # A lone letter after U or I is a phase, and phases carry no accents.
    names_phase = before[1] in "UI" and not before[0].isalpha() and not after.isalpha()
    return (-3.5 if in_latin_word and not names_phase else -7.0) - crowded - _case_break(before[1], letter)


def _cyrillic(before: str, letter: str, after: str) -> float:
    if letter in COMMON_SIGNS:
        return -5.0
    rank = RUSSIAN_BY_FREQUENCY.find(letter.lower())
    if rank < 0:
        return IMPLAUSIBLE
    latin_neighbours = sum(each.isascii() and each.isalpha() for each in before + after)
    after_symbol = before[1] in "UI" and not before[0].isalpha()
    if after_symbol and letter.lower() in "авс" and not after.isalpha():
        return -1.5  # a phase
    mixed = 0.0 if after_symbol else 2.5 * latin_neighbours
    # These letters only ever follow a consonant, and й hardly starts a word.
    follows = before[1].lower() if before[1].isalpha() else ""
    misspelt = (letter.lower() in "ъыь" and follows in "аеёиоуыэюяъьй") or (letter.lower() == "й" and not follows)
    return -2.2 - 0.1 * rank - mixed - 5.0 * misspelt - _case_break(before[1], letter)


def _chinese(before: str, letter: str, after: str) -> float:
    if letter in COMMON_HANZI:
        return -4.5
    code = letter.encode("gb2312", errors="ignore")
    if not code:
        return IMPLAUSIBLE - 4
    # The standard's first level, rows B0 to D7, holds the 3,755 characters in daily use.
    return -math.log(3755) - 0.5 if 0xB0 <= code[0] <= 0xD7 else -12.0


def _damaged_utf8(before: str, letter: str, after: str) -> float:
    """Fixed-width fields cut letters in half, which leaves UTF-8 that is invalid only there."""
    return IMPLAUSIBLE - 2 if letter == "\ufffd" else -4.0


def _case_break(previous: str, letter: str) -> float:
    return 5.0 * (previous.islower() and letter.isupper())


SCRIPTS: dict[str, Callable[[str, str, str], float]] = {
    "cp1252": _western,
    "cp1251": _cyrillic,
    "cp866": _cyrillic,
    "gbk": _chinese,
    "utf-8": _damaged_utf8,
}
