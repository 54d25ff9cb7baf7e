"""Ranges of a number as tools and people write them, and the intervals that a column of them means."""

import math
import re
from dataclasses import dataclass, field, replace
from decimal import Decimal

from monitoring.errors import InputError
from monitoring.models.binning.bins import Bin, number_text

_INFINITE = r"[+-]?(?:inf(?:inity)?|∞)"
_AMOUNT = r"([+-]?)[$€£¥]?(-?)(\d[\d,.]*|\.\d+)(e[+-]?\d{1,3})? ?(%|k\b)? ?[$€£¥]?"
_END = rf"(?:{_INFINITE}|low|high|{re.sub(r'[(](?![?])', '(?:', _AMOUNT)})"
_NAME = r"(?:[^\W\d][\w .]*?|\.\.\.)"
_POWERS = {"%": -2, "k": 3}
_TIME_UNITS = {"days": "days?", "months": "months?|mths?", "years": "years?|yrs?"}
_LESS, _MORE = "under|below|less than|fewer than|lower than", "over|above|more than|greater than|higher than"
# Left in what would be taken for the number's name, these would change the range unseen.
_QUALIFIERS = re.compile(r"\b(no(?!\.| of)|not|never|non|except|excluding|without|or|equals?)\b")
# Other ways to write the same thing, replaced in this order.
_SYNONYMS = (
    (r"[−–—]", "-"),
    (r"≤|=<", "<="),
    (r"≥|=>", ">="),
    (r"(?<=\d) (?=\d{3}\b)", ""),
    (rf"(?<=[\d+]) ?({'|'.join(_TIME_UNITS.values())})\b", ""),
    (r"^(.+?) ?(or|and|&) (less|fewer|under|below|lower|younger)$", r"<=\1"),
    (r"^(.+?) ?((or|and|&) (more|over|above|higher|greater|older|up)|plus)$", r"\1+"),
    (rf"\b({_LESS})\b", "<"),
    (rf"\b({_MORE})\b", ">"),
    (r"\b(?:at|equal to) or ([<>])", r"\1="),
    (r"([<>]) or equal to\b", r"\1="),
    (r"\bnot? ?>(?!=)", "<="),
    (r"\bnot? ?<(?!=)", ">="),
    (r"^(up to|at most)\b", "<="),
    (r"^at least\b", ">="),
    (r"^between (.+) and ", r"\1 to "),
    (r"^from ", ""),
)
_FORMS = [
    re.compile(form)
    for form in (
        rf"(?P<low>{_END}) ?\+",
        rf"(?P<above>>=?)? ?(?P<low>{_END}) ?(?:-|~|to|\.\.) ?(?P<below><=?)? ?(?P<high>{_END})",
        rf"(?P<low>{_END}) ?(?P<above><=?) ?{_NAME}(?: ?(?P<below><=?) ?(?P<high>{_END}))?",
        rf"(?P<high>{_END}) ?(?P<below>>=?) ?{_NAME}(?: ?(?P<above>>=?) ?(?P<low>{_END}))?",
        rf"{_NAME}? ?(?P<below><=?) ?(?P<high>{_END})",
        rf"{_NAME}? ?(?P<above>>=?) ?(?P<low>{_END})"
        rf"(?: ?(?:and|&|,|but)? ?{_NAME}? ?(?P<below><=?) ?(?P<high>{_END}))?",
    )
]
# No range is longer, and the patterns are slow on long text.
_LONGEST = 120


@dataclass(frozen=True)
class End:
    # A decimal remembers how many digits were written.
    number: Decimal
    is_taken: bool
    # Whether a bracket or a sign says so. In 25-39 and 40+, it is only the custom.
    is_stated: bool = True


@dataclass(frozen=True)
class Range:
    text: str
    low: End | None
    high: End | None
    in_brackets: bool = False
    bin: Bin = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "bin", self._as_bin())

    def _as_bin(self) -> Bin:
        """A bin takes its low edge and not its high one, so any other end moves to the next number up."""
        low, high = (None if end is None else float(end.number) for end in (self.low, self.high))
        opening, closing = "[", ")"
        if low is not None and self.low and not self.low.is_taken:
            low, opening = math.nextafter(low, math.inf), "("
        if high is not None and self.high and self.high.is_taken:
            high, closing = math.nextafter(high, math.inf), "]"
        if math.inf in (low, high):
            raise InputError(f"{self.text} has an end that is too large. Write inf.")
        if low is not None and high is not None and low >= high:
            raise InputError(f"{self.text} is empty. Its low end must be below its high end.")
        return Bin.model_validate({"kind": "interval", "low": low, "high": high, "ends": opening + closing})

    @property
    def may_leave_a_gap(self) -> bool:
        """[low,high) leaves no doubt about what was meant."""
        return self.in_brackets and self.bin.ends == "[)"


def amount(text: str, decimal_commas: bool = False) -> Decimal | None:
    """A number as it is typed: 1,500, $20k, 0,5, or 30% for 0.3. None if it is not one."""
    match = re.fullmatch(_AMOUNT, text.strip().lower().replace("−", "-"))
    if match is None or len(text) > _LONGEST * 3:
        return None
    sign, late_sign, digits, exponent, unit = match.groups("")
    if decimal_commas and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        raise InputError(
            f"{digits} could hold a decimal mark or a thousands separator. Write thousands without one, "
            "and decimals with two or four places."
        )
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"\d+,\d+|[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,})", digits):
        digits = digits.replace(".", "").replace(",", ".")
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", digits):
        return None
    number = Decimal(f"{late_sign or sign}{digits}{exponent}").scaleb(_POWERS.get(unit, 0))
    return number if math.isfinite(float(number)) else None


def is_in_brackets(text: str) -> bool:
    """Whether the text is meant as an interval in brackets, even a faulty one."""
    ends = _bracketed_ends(text)
    if ends is None:
        return False
    is_half_open = text[0] + text[-1] == "[)"
    return is_half_open or all(re.fullmatch(_END, end.lower()) for end in ends)


def is_range(text: str) -> bool:
    """Whether the text reads as a range without brackets. The month 2019-03 does not."""
    try:
        return _typed_range(text, decimal_commas=False) is not None
    except InputError:
        return False


def time_units(text: str) -> list[str]:
    return [unit for unit, words in _TIME_UNITS.items() if re.search(rf"(?<![a-z])({words})\b", text.lower())]


def parse_range(text: str, decimal_commas: bool) -> Range | None:
    if not is_in_brackets(text):
        return _typed_range(text, decimal_commas)
    low, high = _bracketed_ends(text) or ("", "")
    if ";" in text:
        low, high = low.replace(",", "."), high.replace(",", ".")
    return Range(
        text,
        _end(low, "low", text, is_taken=text[0] == "["),
        _end(high, "high", text, is_taken=text[-1] == "]"),
        in_brackets=True,
    )


def joined(lower: Range, upper: Range) -> tuple[Range, Range]:
    """Two neighbours, with the values at or between their ends given to one of them where that is clear."""
    high, low = lower.high, upper.low
    if not (high and low and high.is_taken and low.is_taken):
        return lower, upper
    last_digit = Decimal(1).scaleb(min(int(end.number.as_tuple().exponent) for end in (high, low)))
    is_shared, is_next = high.number == low.number, low.number - high.number == last_digit
    # An end that is only the custom gives way, and a stated one never does. Someone aged 39.5 is in 25-39.
    if high.is_stated and not low.is_stated and (is_shared or is_next):
        return lower, replace(upper, low=End(high.number, is_taken=False))
    if not high.is_stated and (is_next or (is_shared and low.is_stated)):
        return replace(lower, high=End(low.number, is_taken=False)), upper
    if is_shared:
        shared = number_text(float(low.number))
        raise InputError(
            f"{upper.text} overlaps {lower.text}: both take {shared}. Say which does, as in 25-<40 and 40+, "
            "or (25,40] and >40."
        )
    return lower, upper


def _bracketed_ends(text: str) -> tuple[str, str] | None:
    if len(text) > _LONGEST or not re.fullmatch(r"[\[(\]][^|'\"]+[\])\[]", text):
        return None
    for separator in (";", "~", ",", ", ", " - ", " to "):
        if len(ends := text[1:-1].split(separator)) == 2:
            return ends[0].strip(), ends[1].strip()
    return None


def _typed_range(text: str, decimal_commas: bool) -> Range | None:
    if len(text) > _LONGEST or text.isalnum() or not re.search(r"\d", text):
        return None
    plain = " ".join(text.lower().split())
    for pattern, replacement in _SYNONYMS:
        plain = re.sub(pattern, replacement, plain)
    match = next(filter(None, (form.fullmatch(plain.strip()) for form in _FORMS)), None)
    if match is None or _QUALIFIERS.search(plain):
        return None
    parts = match.groupdict()
    # In 10-20%, the sign is for both.
    unit = re.search(r"[%k]$", (parts.get("high") or "").strip())
    if unit and parts.get("low") and parts["low"].strip()[-1].isdigit():
        low, high = amount(parts["low"]), amount(parts["high"].strip()[:-1])
        parts["low"] += unit[0] * (low is not None and high is not None and (unit[0] == "%" or low < high))

    def end(side: str, sign: str | None) -> End | None:
        if not parts.get(side):
            return None
        found = _end(parts[side], side, text, sign not in ("<", ">"), decimal_commas)
        return found and replace(found, is_stated=sign is not None)

    return Range(text, end("low", parts.get("above")), end("high", parts.get("below")))


def _end(written: str, side: str, text: str, is_taken: bool, decimal_commas: bool = False) -> End | None:
    written = written.strip()
    is_infinite = re.fullmatch(_INFINITE, written.lower()) and written.startswith("-") == (side == "low")
    if is_infinite or written.lower() == side:
        return None
    if (number := amount(written, decimal_commas)) is None:
        raise InputError(f'the {side} end of {text} must be a number, such as 12.5, not "{written}".')
    return End(number, is_taken)
