"""What a column is for, by its heading and its values. `init`, `fit`, `compare` and the reports all go by this."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum

from monitoring.intake.headings import suggests
from monitoring.intake.limits import MAX_CATEGORIES
from monitoring.intake.reader import Kind
from monitoring.intake.reader.words import MAYBE_NAMES, NEVER_NAMES, NO, YES

# So many of a column's commonest values show whether it is over the limit, however they are spelt.
MAX_TALLIED = 2 * MAX_CATEGORIES
# Fewer rows can all differ by chance.
MIN_ROWS = 20
# No more values than this are a list to choose from, whatever the heading.
FEW_VALUES = 12
MAX_CODES = 100
LONGEST_LABEL = 60
# Numbers that never repeat were issued, if chance would have given this many repeats.
MIN_EXPECTED_REPEATS = 10
# So were numbers of one length, if it is at least this. Amounts so large are round, or differ in length.
MIN_ISSUED_DIGITS = 9
# A value that fewer accounts share can point to one of them.
MIN_SHARED = 5
# Even among free text or identifiers, one that so many share is an occupation's or a dealer's.
MIN_NAMED = 20

_MISSING = frozenset((*NEVER_NAMES, *MAYBE_NAMES))
_WHOLE = re.compile(r"(-?\d{1,40})(\.0)?")
_PHRASE = re.compile(r"[^\W\d_]{2}.*[\s,]\S|\s[^\W\d_]{2}|\w@\w|://")
_WORD_OR_LONG_NUMBER = re.compile(r"\D{3,}|(\D*\d){7}.*")
_NUMBERED = re.compile(r"[^\W\d]+ \d+")
_QUARTER = re.compile(r"q[1-4]\W?(19|20)\d\d|(19|20)\d\d\W?q[1-4]")
_YEAR = re.compile(rf"(fy ?)?(19|20)\d\d\w?|{_QUARTER.pattern}")
# S and T may be regions, so a letter is a yes or a no only beside its usual partner.
_PAIRS = ({"t", "f"}, {"j", "n"}, {"s", "n"}, {"b", "g"})
_LETTERS = set("tfjsbg")

# A column's values in lower case, each with its rows. Missing values are not among them.
Tally = Mapping[str, int]


class Role(Enum):
    """The value says why the column is, or is not, a characteristic."""

    EMPTY = "it is empty"
    CONSTANT = "it has one value throughout"
    DATE = "it is a date"
    IDENTIFIER = "it looks like an identifier"
    FREE_TEXT = "it holds names or free text"
    FLAG = "it is a yes or a no"
    CODE = "its heading suggests that its numbers are codes"
    CATEGORY = "it holds categories"
    NUMBER = "it is a number"


# These tell accounts or months apart. They always shift, predict nothing that lasts, and can name a person.
NOT_DESCRIPTIVE = (Role.DATE, Role.IDENTIFIER, Role.FREE_TEXT)


@dataclass(frozen=True)
class JudgedColumn:
    role: Role
    is_number: bool


def tally(counted: Iterable[tuple[object, int]], missing: Iterable[str] = ()) -> Tally:
    """From cells as a file or an engine holds them, each with its rows."""
    found, blanks = Counter[str](), _MISSING.union(map(value_key, missing))
    for value, rows in counted:
        if value is not None and (text := value_key(value)) not in blanks:
            found[text] += rows
    return found


def value_key(value: object) -> str:
    if isinstance(value, float | Decimal) and math.isfinite(value) and value == int(value):
        return str(int(value))
    text = str(value).strip().lower()
    return whole[1] if text.endswith(".0") and (whole := _WHOLE.fullmatch(text)) else text


def judge_column(heading: str, kind: Kind | None, values: Tally, may_vary: bool = True) -> JudgedColumn:
    """`kind` is how the values are written. It `may_vary` if some rows are blank, or were not counted."""
    if kind is None or kind is Kind.DATE:
        role = Role.DATE if kind else Role.EMPTY
    elif len(values) == 1 and not may_vary:
        role = Role.CONSTANT
    elif _are_periods(heading, values):
        role = Role.DATE
    elif is_flag(values):
        role = Role.FLAG
    else:
        role = _of_numbers(heading, values) if kind is Kind.NUMBER else _of_text(heading, values)
    return JudgedColumn(role, kind is Kind.NUMBER and role is not Role.CODE)


def is_flag(values: Collection[str]) -> bool:
    if not values or not all(value in YES or value in NO for value in values):
        return False
    return _LETTERS.isdisjoint(values) or any(pair.issuperset(values) for pair in _PAIRS)


def one_spelling(columns: Iterable[Collection[str]]) -> dict[str, str]:
    """If each holds a flag: every further spelling of yes or no, with the first. Other values stay as they are."""
    said: list[str] = []
    for values in columns:
        words = [value for value in values if value in YES or value in NO]
        # One other value may stand for "unknown".
        if not is_flag(words) or len(values) > len(words) + 1:
            return {}
        said += words
    usual = {word: next(each for each in said if (each in YES) == (word in YES)) for word in said}
    return {word: first for word, first in usual.items() if word != first}


def whole_numbers(values: Collection[str]) -> list[int]:
    """Empty unless nearly all are whole."""
    found = [int(whole[1]) for whole in map(_WHOLE.fullmatch, values) if whole]
    return found if len(found) >= 0.95 * len(values) else []


def _are_long_and_even(numbers: Collection[int]) -> bool:
    """As national or telephone numbers are. A tenth of them may have lost a leading zero."""
    [(digits, count)] = Counter(len(str(each)) for each in numbers if each > 0).most_common(1) or [(0, 0)]
    return digits >= MIN_ISSUED_DIGITS and count >= 0.85 * len(numbers)


def is_named_as_label(heading: str) -> bool:
    """Whether a heading says that numbers under it stand for something, and measure nothing."""
    if suggests(heading, "label ending"):
        return True
    return suggests(heading, "identifier", "code", "personal") and not suggests(heading, "amount")


def is_phrase(value: str) -> bool:
    """Several words, or an address on the internet."""
    return _PHRASE.search(value) is not None


def private_values(heading: str, values: Tally) -> set[str]:
    """The categories that no report may quote: people's names, and values that could point to an account."""
    if judge_column(heading, Kind.TEXT, values).role in NOT_DESCRIPTIVE:
        is_of_people = suggests(heading, "person")
        return {value for value, rows in values.items() if is_of_people or rows < MIN_NAMED}
    rare = [value for value, rows in values.items() if rows < MIN_SHARED]
    # Many rare words or long numbers may be surnames or telephones. Short codes are neither.
    bare = [value for value in rare if _WORD_OR_LONG_NUMBER.fullmatch(value)]
    return {*filter(is_phrase, rare), *(bare if len(bare) > FEW_VALUES else ())}


def _are_periods(heading: str, values: Tally) -> bool:
    """Quarters, or the years in which accounts were opened. The year that a car was built describes the loan."""
    form = _YEAR if suggests(heading, "period") else _QUARTER
    return bool(values) and all(map(form.fullmatch, values))


def _of_numbers(heading: str, values: Tally) -> Role:
    numbers, filled = whole_numbers(values), sum(values.values())
    if not numbers:
        return Role.NUMBER
    if is_named_as_label(heading):
        if suggests(heading, "outlet") and len(values) <= min(0.9 * filled, MAX_CATEGORIES):
            return Role.CODE
        is_issued = len(values) > MAX_CODES and suggests(
            heading, "label ending", "listed number", "account", "borrower"
        )
        if is_issued or (filled >= MIN_ROWS and len(values) > 0.9 * filled):
            return Role.IDENTIFIER
        if len(values) <= MAX_CODES and suggests(heading, "code", "label ending"):
            return Role.CODE
    if len(values) < MIN_ROWS or suggests(heading, "amount") or math.gcd(*numbers) > 1:
        return Role.NUMBER
    # A person's number repeats with each of their loans.
    if _are_long_and_even(numbers):
        return Role.IDENTIFIER
    if len(values) < filled:
        return Role.NUMBER
    repeats = len(numbers) ** 2 / (2 * (max(numbers) - min(numbers) + 1))
    return Role.IDENTIFIER if repeats >= MIN_EXPECTED_REPEATS else Role.NUMBER


def _of_text(heading: str, values: Tally) -> Role:
    different, filled = len(values), sum(values.values())
    is_varied = different > filled / 2
    is_long = sum(map(len, values)) > LONGEST_LABEL * different
    if (different > FEW_VALUES or is_varied) and (is_long or suggests(heading, "personal")):
        return Role.FREE_TEXT
    once = sum(rows == 1 for rows in values.values())
    # What people type has a long tail, where a list to choose from has none.
    has_tail = once > MAX_CODES and once > max(different / 2, filled / 10)
    is_varied = is_varied or different > max(10 * MAX_CODES, filled / 4)
    is_open = (is_varied and filled >= MIN_ROWS) or has_tail or different > MAX_CATEGORIES
    phrases = sum(is_phrase(value) and not _NUMBERED.fullmatch(value) for value in values)
    if (is_open or different > MAX_CODES) and 2 * phrases > different:
        return Role.FREE_TEXT
    if suggests(heading, "outlet") and different <= min(0.9 * filled, MAX_CATEGORIES):
        return Role.CATEGORY
    if is_open or (different > MAX_CODES and suggests(heading, "identifier", "account", "borrower")):
        return Role.IDENTIFIER
    return Role.CATEGORY


def is_protected(heading: str, different: int) -> bool:
    """Such as sex or race. One with very many values only has a like heading."""
    return suggests(heading, "protected") and different <= MAX_CODES
