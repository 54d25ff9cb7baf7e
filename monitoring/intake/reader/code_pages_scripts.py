"""Chinese, Japanese, Korean and Cyrillic text, told by how likely its characters are under each code page.

A loan file may hold only a few headings and categories, which is too little for a general detector.
"""

import functools
import math
import re
from collections.abc import Callable

# The likeliest reading must beat every other by this much, in natural logarithms.
_MARGIN = 5.0
_ASCII, _SWITCH, _RARE, _UNDECODABLE = 3.5, 3.0, 13.5, 25.0
# Each standard lists its everyday characters first. Beside them: the language, and a handicap for being seldom met.
_IDEOGRAPHIC = {
    "gb18030": ((0xB0A1, 0xD7F9), "Chinese", 0),
    "cp950": ((0xA440, 0xC67E), "Chinese", 0),
    "cp932": ((0x889F, 0x9872), "Japanese", 0),
    "euc_jp": ((0xB0A1, 0xCFD3), "Japanese", 4),
    "cp949": ((0xB0A1, 0xC8FE), "Korean", 2),
}
_CYRILLIC = {"cp1251": 0, "koi8_r": 0, "cp866": 0, "iso8859_5": 3}
# Roughly, in a thousand letters of Russian; and the letters that Ukrainian adds.
_LETTERS = {
    "о": 100,
    "аеи": 78,
    "нт": 64,
    "срвл": 48,
    "кмдп": 32,
    "уяыьгзб": 18,
    "чйхж": 11,
    "шюцщэфі": 5,
    "ъёїєґ": 1,
}
_PER_THOUSAND = {letter: share for letters, share in _LETTERS.items() for letter in letters}


def script_page(text: bytes) -> str | None:
    """None where no reading stands out. `text` is different words, with spaces between."""
    costs = {"": min(_as_any_alphabet(text, first) for first in (0xC0, 0xE0))}
    for page, (_, _, handicap) in _IDEOGRAPHIC.items():
        costs[page] = handicap + _cost(text, page, functools.partial(_ideograph, page))
    for page, handicap in _CYRILLIC.items():
        costs[page] = handicap + _cost(text, page, _cyrillic)
    best, rival, *_ = sorted(costs, key=lambda page: costs[page])
    return best if best and costs[rival] - costs[best] >= _MARGIN else None


def _as_any_alphabet(text: bytes, first: int) -> float:
    """The rival that stands for Greek, Hebrew and the rest: 32 letters of one case, all alike."""
    return sum(_ASCII if byte < 0x80 else 3.55 if first <= byte < first + 32 else 6.0 for byte in text)


def _cost(text: bytes, page: str, of_character: Callable[[str, str], float]) -> float:
    cost, before = 0.0, "  "
    for character in text.decode(page, "replace"):
        if character.isascii():
            cost += _ASCII
        else:
            cost += _UNDECODABLE if character == "\ufffd" else of_character(character, before)
        if (before[1] + character).isalpha() and character.isascii() != before[1].isascii():
            cost += _SWITCH
        before = before[1] + character
    return cost


def _cyrillic(letter: str, before: str) -> float:
    share = _PER_THOUSAND.get(letter.lower())
    if not share:
        return 7.0 if letter in "№«»–" else _RARE
    # A word's case is settled by its second letter.
    case = 0.5 if not before.isalpha() else 0.995 if letter.islower() == before[1].islower() else 0.005
    return -math.log(case * share / 1000)


def _ideograph(page: str, character: str, _before: str) -> float:
    everyday, commonest = _characters(page)
    if re.match("[\u3041-\u30ff]", character) and _IDEOGRAPHIC[page][1] == "Japanese":
        return 6.0
    if character in commonest:
        return 6.0
    if character in everyday:
        return math.log(len(everyday) / 0.75)
    return 9.0 if re.match("[\u3000-\u3011\uff01-\uff5e]", character) else _RARE


@functools.cache
def _characters(page: str) -> tuple[set[str], set[str]]:
    from charset_normalizer.constant import FREQUENCIES

    (first, last), language, _ = _IDEOGRAPHIC[page]
    lowest = 0x40 if page in ("cp950", "cp932") else 0xA1
    pairs = (code.to_bytes(2) for code in range(first, last + 1) if code % 256 >= lowest)
    everyday = {pair.decode(page, "ignore") for pair in pairs}
    return {each for each in everyday if not each.isascii()}, set(FREQUENCIES[language])
