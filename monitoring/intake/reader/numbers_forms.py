"""The ways in which one number can be written: its digits, and the signs and units around them."""

import functools
import re
from dataclasses import dataclass

_SPACES = " \u00a0\u2007\u2009\u202f"
_MINUS = "-−–‒－"
_CODES = (
    "usd eur gbp chf jpy cny rmb inr cad aud nzd sek nok dkk isk pln czk huf ron bgn rsd rub uah try ils aed sar qar "
    "kwd bhd omr jod egp mad ngn kes ghs ugx tzs zar brl mxn ars clp cop pen uyu sgd hkd twd krw thb myr idr php vnd "
    "pkr bdt lkr r$ us$ c$ ca$ a$ au$ nz$ hk$ s$ mx$ kr zł kč ft lei rs rp rm r fr sfr ksh tl руб 円 元"
)
_SAME_CURRENCY = {
    "eur": "€",
    "euro": "€",
    "euros": "€",
    "gbp": "£",
    "usd": "$",
    "us$": "$",
    "inr": "₹",
    "rs": "₹",
}
_CURRENCIES = {code: code for code in [*_CODES.split(), *"$€£¥₹₩₽₺₪₫₦₱฿₴"]} | _SAME_CURRENCY
_UNIT_NAMES = {
    "months": "month months mo mos mth mths mon monat monate mois mes meses mese mesi maand maanden mnd",
    "years": "year years y yr yrs jahr jahre an ans año años ano anos anno anni jaar",
    "days": "day days d tag tage jour jours día días dia dias giorno giorni dag dagen",
    "weeks": "week weeks wk wks",
    "points": "point points pt pts",
    "times": "x × times",
    "km": "km",
    "kg": "kg",
    "miles": "mile miles",
    "m²": "m² sqm",
}
_UNITS = {word: unit for unit, names in _UNIT_NAMES.items() for word in names.split()}
_POWER_NAMES = {
    -4: "bp bps",
    -3: "‰",
    -2: "% ％ pct percent",
    3: "k thousand tsd",
    5: "lakh lakhs",
    6: "m mm mn mio mln million millions",
    7: "crore crores",
    9: "b bn mrd billion billions",
}
_POWERS = {word: power for power, names in _POWER_NAMES.items() for word in names.split()}
_PARTS = re.compile(
    rf"(?P<before>\D*?)(?P<digits>(?:(?<![^\W\d])[.,])?\d(?:[\d.,'’{_SPACES}]*\d)?(?:\.$)?(?:[eE][-+]?\d+)?)(?P<after>\D*)"
)
_SIGNS = {"": "", "+n": "", "n+": "", "-n": "-", "n-": "-", "(n)": "-"}


@dataclass(frozen=True)
class Frame:
    """What stands either side of the digits, and what it means."""

    before: str
    after: str
    sign: str
    # The power of ten that the digits are multiplied by, and the word that says so.
    power: int
    scale: str
    unit: str
    is_money: bool


def digits_pattern(decimal: str) -> str:
    """Well-formed digits for a decimal mark, in a syntax that Python and DuckDB share."""
    point, other = (r"\.", ",") if decimal == "." else (",", r"\.")
    grouped = [rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+" for mark in (other, f"[{_SPACES}]", "['’]")]
    if decimal == ".":
        grouped.append(r"[1-9]\d?(?:,\d\d)+,\d{3}")
    return rf"(?:(?:\d+|{'|'.join(grouped)})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?"


def decimal_marks(digits: str) -> set[str]:
    """The decimal marks under which these digits are well formed."""
    return {mark for mark in ".," if re.fullmatch(digits_pattern(mark), digits, re.ASCII)}


def split(text: str) -> tuple[Frame, str] | None:
    """A number's frame and digits, or None if it is not a number under either decimal mark."""
    parts = _PARTS.fullmatch(text)
    if not parts or not decimal_marks(parts["digits"]):
        return None
    frame = _frame(parts["before"], parts["after"])
    return (frame, parts["digits"]) if frame else None


@functools.lru_cache(maxsize=4096)
def _frame(before: str, after: str) -> Frame | None:
    # 100,- is a whole amount in German, and not a negative one.
    text = f"{before}\0{re.sub('^[.,][-–]{1,2}', '', after)}".lower()
    text = re.sub(f"[{_MINUS}]", "-", text)
    signs = re.sub(r"[^-+()\0]", "", text).replace("\0", "n")
    sign = _SIGNS.get("" if signs == "n" else signs)
    leading, trailing = (re.findall(r"[^-+()\s]+", side) for side in text.split("\0"))
    scales, currencies, units = [], [], []
    for position, token in enumerate([*leading, *trailing]):
        word, is_after = token.removesuffix("."), position >= len(leading)
        if word in _CURRENCIES:
            currencies.append(_CURRENCIES[word])
        elif word in _POWERS and (is_after or word == "%"):
            scales.append(word)
        elif is_after and word[:1] in ("k", "m") and word[1:] in _CURRENCIES:
            scales.append(word[0])
            currencies.append(_CURRENCIES[word[1:]])
        elif is_after and word in _UNITS:
            units.append(_UNITS[word])
        else:
            return None
    named = list(dict.fromkeys(currencies + units))
    if sign is None or len(scales) > 1 or (len(named) > 1 and (units or "$" not in named)):
        return None
    # R12 is a code, where R 12 is twelve rand.
    if re.search(r"(?<![^\W\d])[^\W\d]$", before) and before[-1].lower() == "r":
        return None
    scale = scales[0] if scales else ""
    return Frame(before, after, sign, _POWERS.get(scale, 0), scale, " ".join(named), bool(currencies))
