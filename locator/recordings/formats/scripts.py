"""How probable a text's foreign letters are in each script. Scores are rough natural logs of probability."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

Score = Callable[[str, str, str], float]  # of a letter, given the two before it and the one after
IMPLAUSIBLE = -14.0

# A name keeps to one language's accents, which tells Třebíč from Tøebíè.
# Each language has the log of how much rarer it is among recorders' files than the commonest.
WESTERN = {
    "áàâãçéêíóôõúü": 0.0, "áéíñóúü": 0.0, "äöüßé": 0.0, "àâçéèêëîïôùûœÿ": 0.0, "àèéìòù": 0.0, "æøåé": -0.5,
    "åäöéšž": -0.5, "àçèéíïòóúü": -2.0, "áðéíóúýþæö": -4.0,
}  # fmt: skip
CENTRAL = {
    "ąćęłńóśźż": -1.0, "áčďéěíňóřšťúůýž": -1.5, "áäčďéíľňóôšťúýž": -2.5, "áéíóöőúüű": -2.0, "ăâîşţ": -2.0,
    "čćđšž": -2.0,
}  # fmt: skip
TURKISH = {"çğıöşüâİ": -1.0}
# No western language writes these, which are how ń, ő, ě, č and ů look in its code page.
MISSPELT = re.compile("ñ[^aeiouáéíóú]|õ[^e]|[ìù][a-z]|è[aiou]")
RUSSIAN_BY_FREQUENCY = "оеаинтсрвлкмдпуяызбгчйьхжшюцщфэъёіїєґ"
GREEK_BY_FREQUENCY = "αοτιενσρκπςμυληάίόέωγδήύχθφώβξζψϊϋΐΰ"
COMMON_SIGNS = "°ºªµ²³±§·–—№“”‘’«»×\xa0"
COMMON_HANZI = (
    "电压流线路母相变站所主保护开关量器故障录波号高低中侧零序备用通道跳闸合位断动作启差联段南北东西一二三甲乙"
    "回有功无率频直正负极换单元装置继重距离过信发收远方对同步厂机组抗容间隙时名称杆塔长度山江河海城ⅠⅡⅢⅣ"
)
COMMON_TRADITIONAL = "電壓流線路母相變站所主保護開關器故障錄波號高低中側零序備用跳閘斷動作北南東西一二三次超匯排輸台山"
COMMON_KANJI = "電圧流線路母相変所主保護開閉器故障記録波号高低中側零予備遮断動作送配受発北南東西一二三次新大山川回系統"
COMMON_HANGUL = "변전소송선로류압모상차단기보호계고장동서남북신대부산울주정성영천"


def _letters(text: str) -> Iterator[tuple[str, str, str]]:
    padded = f"  {text}  "
    places = (match.start() for match in re.finditer(r"[^\x00-\x7f]", padded))
    return ((padded[at - 2 : at], padded[at], padded[at + 1]) for at in places)


def _likelihood(score: Score, prior: float, text: str) -> float:
    return prior + sum(score(*each) for each in _letters(text))


def _latin(languages: dict[str, float], prior: float, text: str) -> float:
    letters = [(each[1], _accented(*each)) for each in _letters(text)]
    counts = Counter(letter for letter, _ in letters)
    strange = {accents: sum(n for letter, n in counts.items() if _is_strange(letter, accents)) for accents in languages}
    return prior + sum(score for _, score in letters) + max(languages[each] - 5.5 * strange[each] for each in languages)


def _is_strange(letter: str, accents: str) -> bool:
    return letter not in COMMON_SIGNS + accents and letter.lower() not in accents


def _accented(before: str, letter: str, after: str) -> float:
    # Czech has three accents in a row, but hardly four.
    crowded = (3.0 + 3.0 * (not after.isascii())) * all(not each.isascii() for each in before)
    if letter in COMMON_SIGNS:
        # A sign does not stand within a word, and few begin one.
        is_inside = after.isalpha() and letter not in "’·\xa0–" and (before[1].isalpha() or letter not in "°µ«“‘")
        return -3.5 - crowded - 4.0 * is_inside
    if not letter.isalpha():
        return IMPLAUSIBLE if letter == "\ufffd" else -6.0 - crowded
    misspelt = 3.0 * bool(MISSPELT.match((letter + after).lower()))
    in_latin_word = any(each.isascii() and each.isalpha() for each in before + after)
    # A lone letter after U or I is a phase, and phases carry no accents.
    names_phase = before[1] in "UI" and not before[0].isalpha() and not after.isalpha()
    return (-3.5 if in_latin_word and not names_phase else -7.0) - crowded - misspelt - _case_break(before[1], letter)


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


def _greek(before: str, letter: str, after: str) -> float:
    if letter in COMMON_SIGNS:
        return -5.0
    rank = GREEK_BY_FREQUENCY.find(letter.lower())
    if rank < 0:
        return IMPLAUSIBLE
    mixed = 2.5 * sum(each.isascii() and each.isalpha() for each in before + after)
    # Sigma has one form for a word's end, and a word ends in few consonants.
    is_last = before[1].isalpha() and not after.isalpha()
    misspelt = letter in "σβγδζθκλμξπτφχψ" if is_last else letter == "ς"
    return -2.2 - 0.1 * rank - mixed - 5.0 * misspelt - _case_break(before[1], letter)


def _syllable(codec: str, daily: range, count: int, common: str, before: str, letter: str, after: str) -> float:
    """Each East Asian standard keeps the characters in daily use in one range of first bytes."""
    if letter in common:
        return -4.5
    if codec == "euc_jp" and ("ぁ" <= letter <= "ヿ" or "ｦ" <= letter <= "ﾟ"):
        # Half-width kana take one byte, as other scripts' letters do.
        return -5.5 if letter <= "ヿ" else -5.2
    code = letter.encode(codec, errors="ignore")
    if len(code) != 2:
        return IMPLAUSIBLE - 4
    in_latin_word = 2.0 * sum(each.isascii() and each.islower() for each in before[1] + after)
    return (-math.log(count) - 0.5 if code[0] in daily else -12.0) - in_latin_word


def _damaged_utf8(before: str, letter: str, after: str) -> float:
    """Fixed-width fields cut letters in half, which leaves UTF-8 that is invalid only there."""
    return IMPLAUSIBLE - 2 if letter == "\ufffd" else -4.0


def _case_break(previous: str, letter: str) -> float:
    return 5.0 * (previous.islower() and letter.isupper())


_japanese = partial(_syllable, "euc_jp", range(0xB0, 0xD0), 2965, COMMON_KANJI)
# Each with the log of how much rarer it is among recorders' files than the commonest. The first wins a tie.
SCRIPTS: dict[str, Callable[[str], float]] = {
    "cp1252": partial(_latin, WESTERN, 0.0),
    "cp1251": partial(_likelihood, _cyrillic, 0.0),
    "cp866": partial(_likelihood, _cyrillic, 0.0),
    "gb18030": partial(_likelihood, partial(_syllable, "gb2312", range(0xB0, 0xD8), 3755, COMMON_HANZI), 0.0),
    "utf-8": partial(_likelihood, _damaged_utf8, 0.0),
    "cp1250": partial(_latin, CENTRAL, 0.0),
    "iso8859-2": partial(_latin, CENTRAL, -1.5),
    "cp1254": partial(_latin, TURKISH, 0.0),
    "cp1253": partial(_likelihood, _greek, -1.5),
    "cp932": partial(_likelihood, _japanese, -1.0),
    "euc_jis_2004": partial(_likelihood, _japanese, -3.0),
    "cp949": partial(_likelihood, partial(_syllable, "euc_kr", range(0xB0, 0xC9), 2350, COMMON_HANGUL), -2.0),
    "cp950": partial(_likelihood, partial(_syllable, "big5", range(0xA4, 0xC7), 5401, COMMON_TRADITIONAL), -1.5),
}
