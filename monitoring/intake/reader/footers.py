"""Which rows below the headings are totals and notes, not accounts."""

import re

from monitoring.intake.reader.headings import is_figure
from monitoring.intake.reader.records import RawRow

MAX_FOOTERS = 30
TOTAL = (
    r"(grand|sub|overall)?[ -]?(totals?|totale|totaal|totalt|totaux|sum|summe|summa|suma|somme|soma|gesamt"
    r"|gesamtsumme|gesamtergebnis|zwischensumme|razem|celkem|toplam|итого|всего|合計|合计)( général| general)?"
)
_SUMMARY = re.compile(
    rf"\W*({TOTAL}|average|mean|count|trailer|trl)\b(?P<more>.*)", re.IGNORECASE | re.DOTALL
)
# A letter, a date or a number with leading zeros, none of which comes of adding up.
_NO_SUM = re.compile(r"[^\W\d]$|0\d|\d+[-/]\w|\d+\.\d\d?\.\d|\d+ ?[A-Za-z]{3} ?\d|(19|20)\d\d[01]\d[0-3]\d$")
_NOTE = re.compile(
    r"\W*((source|notes?|generated|exported|printed|created|report|end of|eof|confidential|page \d|copyright"
    r"|(row|record)s?( count)?|number of)\b|\d[\d,.]* (rows?|records?|accounts|loans)\b)|[#©*]|[-=_ +|`]{3,}$",
    re.IGNORECASE,
)


def is_total(row: RawRow, accounts: list[RawRow]) -> bool:
    """A label such as "Total" with only figures beside it. "Total Motors" with all its values is an account."""
    label, *others = row.filled
    match = _SUMMARY.match(label)
    if not match or not all(is_figure(cell) or len(cell) < 2 or _has_unit(cell) for cell in others):
        return False
    if _has_gaps(row, accounts):
        return True
    is_particular = re.search(r"\w", match["more"]) or any(map(_NO_SUM.match, others))
    return not (is_particular or _recurs(row, accounts))


def footer(tail: list[RawRow], width: int, is_ended: bool) -> list[RawRow]:
    """The last rows of the file that are not accounts."""
    accounts = [row for row in tail if len(row.cells) == width and not _SUMMARY.match(row.filled[0])]
    accounts = [row for row in accounts if len(row.filled) > 1] or accounts
    start = len(tail)
    while start and len(tail) - start < MAX_FOOTERS:
        row = tail[start - 1]
        above = [account for account in accounts if account.line < row.line]
        may_be_cut = start == len(tail) and not is_ended and len(row.cells) < width
        if not above or not (is_total(row, above) or _is_note(row, above, width, may_be_cut)):
            break
        start -= 1
    return tail[start:]


def _is_note(row: RawRow, accounts: list[RawRow], width: int, may_be_cut: bool) -> bool:
    first = row.filled[0]
    if _NOTE.match(first) and not _recurs(row, accounts):
        is_sparse = len(row.filled) <= max(1, min(2, width - 2)) and _has_gaps(row, accounts)
        return is_sparse or len(row.cells) != width
    is_apart = row.line > accounts[-1].line + 1
    if (may_be_cut and not is_apart) or len(row.filled) > 2 or is_figure(first):
        return False
    if len(row.filled) * 2 > width or not _has_gaps(row, accounts):
        return False
    longest = max(len(account.cells[0].split()) for account in accounts)
    return len(first.split()) > longest + (0 if is_apart else 1)


def _has_unit(cell: str) -> bool:
    return re.fullmatch(r"([A-Z]{3} ?)?[\W\d]*\d\W*( ?[A-Z]{3}| [a-z]+)?", cell[:50]) is not None


def _has_gaps(row: RawRow, accounts: list[RawRow]) -> bool:
    """Whether the row lacks a value that every account has."""
    columns = zip(*(account.cells for account in accounts), strict=True)
    always = [at for at, column in enumerate(columns) if all(cell.strip() for cell in column)]
    return any(at >= len(row.cells) or not row.cells[at].strip() for at in always)


def _recurs(row: RawRow, accounts: list[RawRow]) -> bool:
    return any(account.filled[0] == row.filled[0] for account in accounts)
