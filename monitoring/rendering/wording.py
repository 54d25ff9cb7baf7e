"""Figures, months and bins as a reader sees them."""

import json
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, Decimal
from itertools import pairwise
from typing import TYPE_CHECKING

from monitoring.months import Month

if TYPE_CHECKING:
    from monitoring.portfolio.samples.sampling import Sampling

ABSENT = "n/a"
MAX_PLACES = 14
# Characteristics named in one sentence.
MAX_NAMED = 7
NUMBER = r"-?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?"
INTERVAL = re.compile(rf"\[(-inf|{NUMBER}), ?(inf|{NUMBER})\)")
ANY_INTERVAL = re.compile(rf"[\[(](-inf|{NUMBER}), ?(inf|{NUMBER})[\])]")
# A long edge is cut to this many significant digits or decimal places, whichever keeps more.
EDGE_DIGITS, EDGE_PLACES = 4, 2
# Not calendar.month_name, which follows the locale.
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


@dataclass(frozen=True)
class IntervalText:
    value: str
    interval: str


def places_for(value: float, limits: Sequence[float], least: int) -> int:
    """The fewest decimal places that leave a value on its own side of every limit."""
    for places in range(least, MAX_PLACES):
        shown = round(value, places)
        if all((shown < limit, shown > limit) == (value < limit, value > limit) for limit in limits):
            return places
    return MAX_PLACES


def _digits(value: float, places: int, shift: int = 0, sign: str = "") -> str:
    # Rounded before it is scaled, so that the digits are those that places_for checked.
    shown = Decimal(f"{value:z.{places}f}").scaleb(shift)
    return f"{shown:{sign},f}".replace("-", "−")


def percent(value: float | None, *limits: float, places: int = 3) -> str:
    """A fraction as a percentage, with more digits where rounding would reach or cross a limit."""
    return ABSENT if value is None else _digits(value, places_for(value, limits, places), 2) + "%"


def share(value: float | None) -> str:
    return "<0.1%" if value and value < 0.0005 else percent(value)


def drawn(sampling: "Sampling", what: str = "fitting") -> str:
    """How rows were sampled."""
    goods, bads = ("all" if each == 1 else f"{share(each)} of" for each in (sampling.goods, sampling.bads))
    return (
        f"To bound memory, {what} drew {bads} the bads and {goods} the goods from {sampling.rows:,} rows, "
        "weighted to stand for them all."
    )


def rate(value: float | None) -> str:
    """A bad rate or a PD. Small ones get another digit."""
    if value and value < 0.00005:
        return "<0.01%"
    return percent(value, places=4 if value and value < 0.01 else 3)


def score(value: float | None) -> str:
    """A mean score, which may be a PD."""
    return decimal(value, places=4 if value is not None and abs(value) < 1 else 1)


def with_interval(
    write: Callable[..., str], value: float, low: float, high: float, limit: float
) -> IntervalText:
    """The ends get as many digits as the value needs to show its side of the limit."""
    places = places_for(value, [limit], 3)
    value_text, low_text, high_text = (write(each, limit, places=places) for each in (value, low, high))
    return IntervalText(value_text, f"{low_text} to {high_text}")


def signed(value: float, places: int = 1) -> str:
    return _digits(value, places, sign="+" if round(value, places) else "")


def gain(value: float | None, *limits: float, places: int = 3) -> str:
    """A difference between two Ginis, in points."""
    return ABSENT if value is None else _digits(value, places_for(value, (0, *limits), places), 2, "+")


def decimal(value: float | None, *limits: float, places: int = 3) -> str:
    return ABSENT if value is None else _digits(value, places_for(value, limits, places))


def p_value(value: float | None, *limits: float) -> str:
    if value is not None and value < 0.001 and all(limit >= 0.001 for limit in limits):
        return "<0.001"
    return decimal(value, *limits)


def exact(value: float, shift: int = 0) -> str:
    """A setting, which is never rounded. A shift of 2 gives it in hundredths."""
    return f"{Decimal(repr(value)).scaleb(shift).normalize():z,f}".replace("-", "−")


def exact_percent(value: float) -> str:
    return exact(value, 2) + "%"


def count(value: int | None, noun: str = "") -> str:
    if value is None:
        return ABSENT
    return f"{value:,} {noun}{'' if value == 1 else 's'}" if noun else f"{value:,}"


def some(number: int, noun: str) -> str:
    return f"one {noun}" if number == 1 else count(number, noun)


def reads(status: str, tests: Iterable[object] = ()) -> str:
    """A colour's word, given the tests behind it."""
    is_open = status == "grey" and any(getattr(each, "inconclusive", False) for each in tests)
    return "Inconclusive" if is_open else status.capitalize()


def month(text: str) -> str:
    parsed = Month.parse(text)
    return f"{MONTH_NAMES[parsed.month - 1]} {parsed.year}"


def short_month(text: str) -> str:
    name, year = month(text).split()
    return f"{name[:3]} {year}"


def period(pair: Sequence[str] | None) -> str:
    if not pair:
        return ABSENT
    first, last = month(pair[0]), month(pair[1])
    if first == last:
        return first
    return f"{first.split()[0] if first[-4:] == last[-4:] else first} to {last}"


def one_line(text: str, most: int = 120) -> str:
    """Users' text without line breaks or control characters, and no longer than `most`."""
    line = " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", " ", text).split())
    return line if len(line) <= most else line[: most - 1].rstrip() + "…"


def setting(value: object) -> str:
    """A setting's value as it would be written in scorewatch.toml, near enough."""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return "not set" if value is None else one_line(text, 600)


def sentence(text: str | None) -> str:
    """A reason or an error, made fit to stand among other sentences."""
    line = one_line(text or "", 1000)
    if line.partition(" ")[0].isalpha():
        line = line[0].upper() + line[1:]
    return line if not line or line.endswith((".", "?", "!", "…")) else line + "."


def listed(items: Sequence[str], most: int = 4) -> str:
    shown = list(items) if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def _cut(value: float, more: int) -> str:
    whole = Decimal(repr(value))
    places = max(EDGE_DIGITS - 1 - whole.adjusted(), EDGE_PLACES) + more
    # Dropping a digit or two is not worth the mark.
    if not whole.is_finite() or -int(whole.as_tuple().exponent) <= places + 2:
        return exact(value)
    return f"{whole.quantize(Decimal(1).scaleb(-places), ROUND_DOWN):,f}…".replace("-", "−")


def edges(*values: float) -> list[str]:
    """Rising edges, short but distinct. Rounding would move scores across one, so it is cut and marked: 550.38…"""
    for more in range(MAX_PLACES):
        texts = [_cut(value, more) for value in values]
        if all(low < high for low, high in pairwise(Decimal(_plain(text).rstrip("…")) for text in texts)):
            return texts
    return list(map(exact, values))


def _plain(number: str) -> str:
    return number.replace(",", "").replace("−", "-")


def short_label(label: str) -> str:
    """A bin as result.json writes it, but for its long edges. Any other text stays as it is."""
    if not (found := INTERVAL.fullmatch(label)):
        return label
    texts = edges(*map(float, found.groups()))
    low, high = (
        _plain(text) if text.endswith("…") else own for text, own in zip(texts, found.groups(), strict=True)
    )
    return label if (low, high) == found.groups() else f"[{low},{high})"


def bin_name(label: str) -> str:
    """A bin in words: "[580,600)" is "580 to under 600"."""
    if not (found := ANY_INTERVAL.fullmatch(label)):
        return one_line(label.replace("|", " | "), 160)
    low, high = float(found[1]), float(found[2])
    has_low, has_high = label[0] == "[", label[-1] == "]"
    first, last = edges(low, high)
    if math.isinf(low):
        return "any value" if math.isinf(high) else f"up to {last}" if has_high else f"under {last}"
    if math.isinf(high):
        return f"{first} or more" if has_low else f"over {first}"
    return f"{'' if has_low else 'over '}{first} to {'' if has_high else 'under '}{last}"


def group_name(label: str, most: int = 40) -> str:
    """Long names often differ only at the end, so the middle is what goes."""
    name = bin_name(label)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
