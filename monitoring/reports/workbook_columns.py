"""How each figure is headed and formatted in the workbook."""

from dataclasses import dataclass, field, replace

from monitoring.reports.terms import Terms
from monitoring.results import Figures

COUNT, PERCENT, INDEX, POINTS = "#,##0", "0.00%", "0.0000", "#,##0.00"
P_VALUE = "[=0]0;[<0.0001]0.0E+00;0.0000"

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
    ): PERCENT,
    ("psi", "auc", "brier", "herfindahl", "_iv"): INDEX,
    ("mean_score", "points", "points_shift", "chi_square", "statistic", "over_expected"): POINTS,
}
_WORDS = {
    word.lower(): word for word in ("PSI", "KS", "AUC", "PD", "IV", "ECB", "Gini", "Jeffreys", "Herfindahl")
}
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


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    number_format: str


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    keys: str
    rows: list[Figures]
    if_empty: str = "Nothing to show."
    # Columns that the data name, such as one for each month.
    more: list[Column] = field(default_factory=list)
    # Whatever the unit of the score.
    counts_loans: bool = False

    @property
    def columns(self) -> list[Column]:
        return self.columns_in(Terms())

    def columns_in(self, words: Terms) -> list[Column]:
        """With headings that suit the kind of score and its unit."""
        counted = "loans" if self.counts_loans and words.by_borrower else words.accounts

        def headed(column: Column) -> Column:
            heading = column.heading.replace("accounts", counted).replace("Accounts", counted.capitalize())
            if column.key == "months_on_book":
                heading = words.months_on_book.capitalize()
            # It stands beside shared_borrowers.
            return column if column.key == "shared_accounts" else replace(column, heading=heading)

        return [*(headed(_column(key)) for key in self.keys.split()), *self.more]


def _column(key: str) -> Column:
    words = " ".join(_WORDS.get(word, word) for word in key.split("_"))
    for plain, written in (("p value", "p-value"), ("chi square", "chi-square")):
        words = words.replace(plain, written)
    if key.endswith(("_low", "_high")):
        words += " (95%)"
    number_format = next((each for endings, each in _FORMATS.items() if key.endswith(endings)), "General")
    return Column(key, _HEADINGS.get(key, words[0].upper() + words[1:]), number_format)
