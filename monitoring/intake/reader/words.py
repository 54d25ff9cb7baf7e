"""Cells as words: white space, the words for missing and for yes and no, categories and identifiers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from monitoring.settings import InputFormat
from monitoring.warehouse.sqltext import literal


def unchanged(cell: str) -> str:
    return cell


def has_no_value(cell: str, value: str) -> str:
    return f"{value} is null"


@dataclass(frozen=True)
class ColumnSql:
    """SQL for one column, in steps. Each step is given the names under which the earlier ones were selected."""

    cell: str
    value: Callable[[str], str] = unchanged
    # From the cell and its value, the test that the cell is unread; None where every cell can be read.
    unread: Callable[[str, str], str] | None = None
    notes: tuple[str, ...] = ()


_SPREADSHEET_ERRORS = (
    "#n/a|#na|#n/a n/a|#value!|#div/0!|#ref!|#name?|#num!|#null!|#spill!|#calc!|#error!|#nv|#wert!|#bezug!|#zahl!|"
    "#valeur!|#nom?|#nombre!|#nul!|#n/d|#¡valor!|#¡div/0!|#¡ref!|#¿nombre?|#¡num!|#¡nulo!|#valor!|#nome?|#núm!|"
    "#nulo!|#valore!|#rif!|#n/b|#waarde!|#deel/0!|#verw!|#naam?|#getal!|#leeg!|#saknas!|#värdefel!|#i/t|"
    "#division/0!|#n/d!|#arg!|#dziel/0!|#н/д|#знач!|#дел/0!"
)
# Missing in any column, in any case. NaN counts only as programs spell it, for Nan is a name.
NEVER_NAMES = f"|null|(null)|<null>|[null]|\\n|.|-|--|–|—|n/a|<na>|(blank)|{_SPREADSHEET_ERRORS}".split("|")
NOT_A_NUMBER = ["NaN", "nan", "NaT"]
# Missing among numbers, dates and flags. Among categories they may be names: NA is Namibia.
MAYBE_NAMES = [
    "na",
    "n.a.",
    "n.a",
    "none",
    "nil",
    "nan",
    "missing",
    "?",
    "n/d",
    "nd",
    "n.d.",
    "k.a.",
    "n.v.t.",
]

# As Python, R, Java and Microsoft's C write it.
INFINITY = r"(?i)[-+−]?(?:inf|infinity|∞|1[.,]#inf0*) ?%?"
DIVISION_BY_ZERO = r"(?i)#.*/0!"

_YES = (
    "1|yes|y|true|t|bad|b|default|defaulted|ja|j|wahr|waar|oui|vrai|si|sí|sì|s|verdadero|vero|sim|verdadeiro|tak|"
    "prawda|sant|sand|kyllä|ano|áno|igen|da|evet|ναι|да|д|истина|так|כן|نعم|हाँ|हां|ใช่|có|ya|是|有|真|对|對|はい|あり|예|네|"
    "schlecht|mauvais|malo|плохой|дефолт|违约|違約|已违约|坏|壞"
)
_NO = (
    "0|no|n|false|f|good|g|non-default|nein|nee|nej|nei|falsch|onwaar|non|faux|falso|não|nao|nie|"
    "fałsz|falskt|falsk|ei|ne|nem|nu|hayır|hayir|όχι|οχι|нет|н|ложь|ні|не|לא|لا|नहीं|ไม่ใช่|không|tidak|否|不是|无|無|没有|假|"
    "いいえ|なし|아니오|아니요|gut|bon|bueno|хороший|未违约|未違約|正常|好"
)
YES, NO = _YES.split("|"), _NO.split("|")

_SPACE = r"[\s\p{Z}\x{0B}\x{85}\x{200B}\x{FEFF}]"
# Three zeros are left alone: 1.000 may be a thousand.
WHOLE = r"^(-?\d+)[.,](?:00?|0{4,})$"
RUINED = r"\d(?:[.,]\d+[eE]\+?|[eE]\+)\d+"


def _listed(words: Iterable[str]) -> str:
    return f"({', '.join(map(literal, words))})"


def _is_tidy(column: str) -> str:
    """Cheaply true of most cells: ASCII, with nothing at either end to take off."""
    return (
        f"({column} >= '!' and ascii({column}) not in (39, 61) and strlen({column}) = length({column}) "
        f"and {column}[-1] > ' ' and not contains({column}, chr(0)))"
    )


def tidy(column: str) -> str:
    """Trimmed and normalised, and without the ="007" or '007 that keeps a spreadsheet from dropping zeros."""
    text = f"replace({column}, chr(0), '')"
    # Only a cell that begins with a full-width character pays for this search.
    narrow = f"translate({text}, '０１２３４５６７８９．，－／', '0123456789.,-/')"
    text = f"case when {column} >= '！' then {narrow} else {text} end"
    text = f"regexp_replace({text}, '^{_SPACE}+|{_SPACE}+$', '', 'g')"
    text = f"""regexp_replace({text}, '^="\\s*([^"]*?)\\s*"$|^''(-?\\d[^'']*)$', '\\1\\2')"""
    return f"case when {_is_tidy(column)} then {column} else nfc_normalize({text}) end"


def is_missing(text: str, formats: InputFormat, names: Iterable[str] = MAYBE_NAMES) -> str:
    """Whether tidy text stands for no value. `names` are the words that count although they could be names."""
    words = [*NEVER_NAMES, *names, *(word.strip().lower() for word in formats.missing)]
    # A list is searched in place, where a long IN would become a join and could reorder the rows.
    found = f"list_contains([{', '.join(map(literal, words))}], lower({text}))"
    # Most cells are let off by their first letter. An empty cell's is empty, and so is found.
    initials = "".join(sorted({case for word in words for case in (word[:1], word[:1].upper())} | {"N", "n"}))
    could_be = "true" if formats.missing else f"contains({literal(initials)}, {text}[1])"
    return f"case when {could_be} then {found} or {text} in {_listed(NOT_A_NUMBER)} else false end"


def is_plain_text(column: str, formats: InputFormat) -> str:
    """Whether a cell is a category or an identifier just as it stands."""
    odd_number = f"contains({column}, '.') or contains({column}, ',') or contains({column}, '+')"
    is_odd = f"{is_missing(column, formats)} or ({column} < ':' and ({odd_number}))"
    return f"{tidy(column)} = {column} and not ({is_odd})"


def is_infinite(cell: str) -> str:
    return f"regexp_full_match({cell}, {literal(INFINITY)})"


def category(cell: str) -> str:
    return f"case when suffix({cell}, '0') then regexp_replace({cell}, '{WHOLE}', '\\1') else {cell} end"


def identifier(cell: str) -> str:
    """Null for one that a spreadsheet has rounded to 1.23E+15: its digits are lost."""
    return f"case when not regexp_full_match({cell}, '{RUINED}') then {category(cell)} end"


def flag(cell: str, seen: set[str]) -> str:
    # O is "oui" beside N, and a mistyped zero anywhere else.
    yes = [*YES, "o"] if seen == {"o", "n"} else YES
    word = f"regexp_replace(lower({cell}), '^([01])[.,]0+$', '\\1')"
    tests = [f"list_contains([{', '.join(map(literal, words))}], {word})" for words in (yes, NO)]
    return f"case when {tests[0]} then true when {tests[1]} then false end"
