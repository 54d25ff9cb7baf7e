"""A table for the workbook, and how each of its figures is headed and formatted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from monitoring.results import Span
from monitoring.terms import Terms

COUNT, PERCENT, INDEX, POINTS = "#,##0", "0.00%", "0.0000", "#,##0.00"
P_VALUE = "[=0]0;[<0.0001]0.0E+00;0.0000"

# The columns of a Gini, and of a figure that has been judged.
GINI = "gini gini_low gini_high"
JUDGED = "p_value significant status reason"
NOTHING = "Nothing to show."

# By the end of a key; the first that fits is taken.
_FORMATS = {
    ("p_value",): P_VALUE,
    ("share_of_bads", "_right", "pd", "overhead", "expected_loss", "price"): PERCENT,
    ("_accepted", "_rejected"): COUNT,
    ("accounts", "bads", "rows", "unknown", "left_early", "not_scored", "set_aside", "unmatched"): COUNT,
    (
        "gini",
        "gain",
        "_low",
        "_high",
        "floor",
        "ks",
        "share",
        "rate",
        "_if_bad",
        "_if_good",
        "_leavers",
    ): PERCENT,
    ("psi", "auc", "brier", "herfindahl", "_iv", "own", "others"): INDEX,
    ("mean_score", "points", "points_shift", "chi_square", "statistic", "over_expected"): POINTS,
}
_WORDS = {
    word.lower(): word for word in ("PSI", "KS", "AUC", "PD", "IV", "ECB", "Gini", "Jeffreys", "Herfindahl")
}
_HYPHENATED = ("p", "chi")
_HEADINGS = {
    "actual_over_expected": "Actual / expected",
    "gini_if_bad": "Gini if unknowns are bad",
    "gini_if_good": "Gini if unknowns are good",
    "cutoff": "Cut-off",
    "holdout": "Hold-out",
    "holdout_gini": "Hold-out Gini",
    "sha256": "SHA-256",
    "unknown": "Unknown outcomes",
}

# One row's values, by the key of their column.
TableRow = Mapping[str, object]


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    number_format: str


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    # With spaces between. Each column's heading and format follow from its key.
    keys: str
    rows: Sequence[TableRow]
    if_empty: str | None = None
    # Columns that the data name, such as one for each month.
    more: list[Column] = field(default_factory=list)
    # Whatever the unit of the score.
    counts_loans: bool = False
    # Whether the edges of its bins are given in full, as they must be to score from it.
    exact_edges: bool = False
    # The key of a count that takes an account in every cohort that has it.
    per_cohort: str | None = None

    def columns(self, terms: Terms) -> list[Column]:
        """With headings that suit the kind of score and its unit."""
        words = _WORDS | {"accounts": "loans" if self.counts_loans and terms.by_borrower else terms.accounts}
        headings = _HEADINGS | {"months_on_book": terms.months_on_book.capitalize()}
        if self.per_cohort:
            headings[self.per_cohort] = _heading(
                self.per_cohort, words | {"accounts": f"{terms.observation}s"}
            )
        named = [
            Column(key, headings.get(key) or _heading(key, words), _format(key)) for key in self.keys.split()
        ]
        return named + self.more


def cells(*results: object, **more: object) -> TableRow:
    """A row of the results' fields. A later one wins, and None adds nothing."""
    known = (vars(each) for each in results if each is not None)
    return {name.removesuffix("_"): value for fields in known for name, value in fields.items()} | more


def across(columns: Sequence[Column], values: Sequence[object]) -> dict[str, object]:
    return {column.key: value for column, value in zip(columns, values, strict=False)}


def span_cell(months: Span | None) -> str | None:
    return " to ".join(dict.fromkeys([months[0], months[-1]])) if months else None


def _heading(key: str, words: Mapping[str, str]) -> str:
    text = "".join(words.get(word, word) + ("-" if word in _HYPHENATED else " ") for word in key.split("_"))
    return text[0].upper() + text[1:-1] + " (95%)" * key.endswith(("_low", "_high"))


def _format(key: str) -> str:
    return next((each for endings, each in _FORMATS.items() if key.endswith(endings)), "General")
