"""What the quality gate found in a file, as it is stored with the load."""

import re
from dataclasses import dataclass

from monitoring.months import Month
from monitoring.results import Document, Note, to_document


@dataclass(frozen=True, kw_only=True)
class GateFinding:
    """What one check found."""

    check: str
    action: str
    passed: bool
    rows: int | None = None
    # It may quote a row's value, so results and reports have `redacted` in its place.
    detail: str | None = None
    redacted: str | None = None
    column: str | None = None
    # Where it concerns one month of the file.
    month: str | None = None

    @classmethod
    def success(cls, check: str, action: str) -> "GateFinding":
        return cls(check=check, action=action, passed=True)

    @classmethod
    def failure(
        cls,
        check: str,
        action: str,
        message: Note,
        *,
        rows: int | None = None,
        column: str | None = None,
        month: Month | None = None,
    ) -> "GateFinding":
        return cls(
            check=check,
            action=action,
            passed=False,
            rows=rows,
            detail=message.text,
            redacted=message.redacted,
            column=column,
            month=str(month) if month else None,
        )

    def within(self, before: str, after: str = ".") -> Note:
        """The failure as part of a longer sentence."""
        return Note(f"{before}{self.detail}{after}", f"{before}{self.redacted}{after}")


@dataclass(frozen=True, kw_only=True)
class LoadSummary:
    rows: int
    set_aside: int
    # How the file was read.
    assumed: list[Note]
    checks: list[GateFinding]


def stored_summary(summary: LoadSummary) -> Document:
    return {
        "rows": summary.rows,
        "set_aside": summary.set_aside,
        "assumed": [note.text for note in summary.assumed],
        "assumed_redacted": [note.redacted for note in summary.assumed],
        "checks": to_document(summary.checks),
    }


def load_summary(stored: Document) -> LoadSummary:
    """From the `summary` of a row of `loads`."""
    redacted = stored.get("assumed_redacted") or map(redact_unmarked, stored["assumed"])
    return LoadSummary(
        rows=stored["rows"],
        set_aside=stored["set_aside"],
        assumed=list(map(Note, stored["assumed"], redacted)),
        checks=[GateFinding(**with_fields(check)) for check in stored["checks"]],
    )


def with_fields(check: Document) -> Document:
    """The first release stored a finding as English alone, so its fields are read back from that wording."""
    if "redacted" in check or not check["detail"]:
        return check
    column = re.search(r"""column(?: "(.*?)"(?:: | is | has )| = '(.*?)'[,)])""", check["detail"])
    return check | {
        "redacted": redact_unmarked(check["detail"]).removesuffix("."),
        "column": column and (column[1] or column[2]),
    }


def redact_unmarked(text: str) -> str:
    """Only for a message that was stored without its redacted form."""
    # Under Spark no line number comes before the column.
    quoted = r'((?:^|, )column ".*?": )".*" (?=is |appears |fails |shows )'
    text = re.sub(quoted, r"\1a value ", text, flags=re.S)
    if text.startswith("Left out ") or ": Left out " in text:
        text = re.sub(r'(?<=\d) \(".*?"\)(?=, \w+ \d| and [\d,]+ more\.$|\.$)', "", text, flags=re.S)
    return re.sub(r"(?<= fails): found .*", ".", text, flags=re.S)
