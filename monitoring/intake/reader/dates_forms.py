"""The ways in which one date can be written, as patterns that Python and DuckDB share."""

import functools
import re
import unicodedata
from dataclasses import dataclass

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = ORDERS = ("day-first", "month-first", "year-first")

# English, German, French, Spanish, Italian, Portuguese, Dutch, the Nordic languages and Polish.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari styczen stycznia",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca",
    "april avril abril aprile kwiecien kwietnia",
    "may mai mayo maggio maio mei maj maja",
    "june juni juin junio giugno junho czerwiec czerwca",
    "july juli juillet julio luglio julho lipiec lipca",
    "august aout agosto augustus augusti sierpien sierpnia",
    "september septembre septiembre setiembre settembre setembro wrzesien wrzesnia",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika",
    "november novembre noviembre novembro listopad listopada",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_ZONE = r"(?: ?(?:z|[a-z]{3,4}))?(?: ?[-+]\d\d(?::?\d\d)?)?"
_TIME = r"(?:(?:t|,? +|:|-)[0-2]?\d[:.][0-5]\d(?:[:.][0-6]\d(?:[.,:]\d+)?)?(?: ?[ap]\.?m\.?)?)"
_NAME, _GAP, _LOOSE = r"([a-z]{3,12})\.?", r"(?:[-/ ]|\. ?)", r"(?: de |[-/ ]|[.,] ?)?"
_DAY, _YEAR = r"(\d\d?)(?:st|nd|rd|th|er)?", r"(\d{4}|\d\d)"


@dataclass(frozen=True)
class Form:
    """`parts` names the pattern's groups for each order that can apply: y, m, d, or n for a month's name."""

    pattern: str
    parts: tuple[str | None, str | None, str | None]

    def parts_in(self, order: str) -> str | None:
        return self.parts[ORDERS.index(order)]

    @property
    def has_order(self) -> bool:
        return self.parts[0] != self.parts[1]

    @property
    def is_month(self) -> bool:
        return "d" not in str(self.parts[0])


def _fixed(pattern: str, parts: str) -> Form:
    return Form(pattern, (parts, parts, parts))


def _timed(pattern: str) -> str:
    return f"{_WEEKDAY}{pattern}(?:{_TIME}{_ZONE}|z|[-+]\\d\\d:\\d\\d)?"


COMPACT = _fixed(
    r"((?:1[789]|2\d|00|99)\d\d)([01]\d)([0-3]\d)(?:[t ]?\d{6}z?| \d\d:\d\d(?::\d\d)?|\.0+)?", "ymd"
)
COMPACT_MONTH = _fixed(r"((?:19|20|99)\d\d)(0[1-9]|1[0-2])(?:\.0+)?", "ym")
# A spreadsheet drops the leading zero of 01072024.
COMPACT_YEAR_LAST = Form(r"(\d\d?)(\d\d)((?:19|20)\d\d)", ("dmy", "mdy", None))
COMPACT_SHORT = Form(r"(\d\d)(\d\d)(\d\d)", ("dmy", "mdy", "ymd"))
SERIAL = _fixed(r"(\d{5})(?:[.,]\d+)?", "d")
SHORT_YEAR = Form(_timed(rf"(\d\d?){_GAP}(\d\d?){_GAP}(\d\d)"), ("dmy", "mdy", "ymd"))
DIGITS_ONLY = (COMPACT, COMPACT_MONTH, COMPACT_YEAR_LAST, COMPACT_SHORT, SERIAL)
FORMS = (
    _fixed(_timed(rf"(\d{{4}}){_GAP}(\d\d?){_GAP}(\d\d?)\.?"), "ymd"),
    Form(_timed(rf"(\d\d?){_GAP}(\d\d?){_GAP}(\d{{4}})\.?"), ("dmy", "mdy", None)),
    SHORT_YEAR,
    _fixed(r"(\d{4})(?:[-/. ]|-?m)(\d\d?)", "ym"),
    _fixed(r"(\d\d?)[-/. ](\d{4})", "my"),
    _fixed(r"(\d\d)/(\d\d)", "my"),
    _fixed(_timed(rf"{_DAY}{_LOOSE}{_NAME}{_LOOSE}(\d{{4}})"), "dny"),
    Form(_timed(rf"{_DAY}{_LOOSE}{_NAME}{_LOOSE}(\d\d)"), ("dny", "dny", "ynd")),
    _fixed(rf"{_NAME}{_LOOSE}'?{_YEAR}", "ny"),
    _fixed(_timed(rf"{_NAME}{_LOOSE}{_DAY}(?:[-/ ]|, ?){_YEAR}"), "ndy"),
    _fixed(_timed(rf"(\d{{4}}){_LOOSE}{_NAME}{_LOOSE}(\d\d?)"), "ynd"),
    _fixed(rf"(\d{{4}}){_LOOSE}{_NAME}", "yn"),
    _fixed(r"(\d{4})年(\d\d?)月(\d\d?)日", "ymd"),
    _fixed(r"(\d{4})年(\d\d?)月", "ym"),
    *DIGITS_ONLY,
)


def folded(text: str) -> str:
    """Lower case with no accents and plain spaces, as `folded_sql` makes it."""
    letters = (c for c in unicodedata.normalize("NFD", text.lower()) if not unicodedata.combining(c))
    return re.sub("[ \u00a0\u202f]+", " ", "".join(letters))


def folded_sql(text: str) -> str:
    return f"regexp_replace(strip_accents(lower({text})), '[ \u00a0\u202f]+', ' ', 'g')"


@functools.lru_cache(maxsize=1024)
def month_named(word: str) -> int | None:
    """The month that a name or its abbreviation means, if it means only one."""
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(m.startswith(word) for m in names.split())]
    return months[0] if len(months) == 1 else None


def match(text: str) -> list[tuple[Form, dict[str, str]]]:
    """Each form that fits the text, with its parts as they would be read day-first."""
    found, text = [], folded(text)
    for form in FORMS:
        if groups := re.fullmatch(form.pattern, text, re.ASCII):
            parts = dict(zip(str(form.parts[0]), groups.groups(), strict=True))
            if "n" not in parts or month_named(parts["n"]):
                found.append((form, parts))
    return found
