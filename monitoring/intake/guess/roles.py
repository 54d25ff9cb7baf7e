"""Which column plays which role, and what sort of file it is."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from monitoring.intake.guess.columns import ScannedColumn, ScannedFile, month_sql
from monitoring.intake.headings import suggests
from monitoring.intake.reader import Kind

# Allows for the few faulty rows that most real files have.
NEARLY_ALL = 0.95
MAX_STATUSES = 50
# The roles that can show a default.
OUTCOMES = ("days_past_due", "default_date", "status")
_YES = ("1", "1.0", "y", "yes", "true", "t", "bad", "ja", "j", "oui", "si")


@dataclass
class GuessedRoles:
    """Columns under the names of their settings."""

    columns: dict[str, ScannedColumn] = field(default_factory=dict)
    bad_values: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def free(self, columns: Iterable[ScannedColumn]) -> list[ScannedColumn]:
        return [column for column in columns if column not in self.columns.values()]

    def take(
        self,
        role: str,
        columns: Iterable[ScannedColumn],
        fits: Callable[[ScannedColumn], bool] = lambda _: True,
    ) -> None:
        """The first free column whose heading suggests the role and whose contents fit it."""
        found = [column for column in self.free(columns) if column.suggests(role) and fits(column)]
        if found:
            self.columns[role] = found[0]
        if len(found) > 1:
            self.doubts.append(
                f'"{found[0].heading}" was taken for {role}, but "{found[1].heading}" fits too.'
            )

    def fall_back(self, role: str, columns: Iterable[ScannedColumn]) -> None:
        if role not in self.columns and (found := self.free(columns)):
            self.columns[role] = found[0]
            self.doubts.append(f'"{found[0].heading}" was taken for {role} on its contents alone.')


def guess_roles(cells: ScannedFile) -> GuessedRoles:
    roles, numbers = GuessedRoles(), cells.of_kind(Kind.NUMBER)
    _account(cells, roles)
    _dates(cells, roles)
    roles.take("borrower", _labels(cells))
    roles.take("weight", numbers, lambda column: column.low > 0)
    roles.take("days_past_due", numbers, lambda column: column.is_whole and not column.suggests("past"))
    _status(cells, roles)
    for role in ("balance", "limit", "payment"):
        roles.take(role, numbers)
    roles.take("score", numbers, lambda column: column.different > 2 and not column.suggests("bureau"))
    if "score" not in roles.columns:
        roles.take("pd", numbers, lambda column: column.different > 2 and 0 <= column.low <= column.high <= 1)
    return roles


def _labels(cells: ScannedFile) -> list[ScannedColumn]:
    texts = (Kind.TEXT, Kind.IDENTIFIER)
    return [column for column in cells.columns if column.kind in texts or column.is_whole]


def _tells_rows_apart(cells: ScannedFile, column: ScannedColumn, date: ScannedColumn | None = None) -> bool:
    if date is None:
        return column.different >= NEARLY_ALL * cells.rows
    return cells.one(f"count(distinct ({column.sql}, {month_sql(date)}))") >= NEARLY_ALL * cells.rows


def _account(cells: ScannedFile, roles: GuessedRoles) -> None:
    full = [column for column in _labels(cells) if column.filled >= NEARLY_ALL * cells.rows]
    # A bare "loan" or "card" may be an amount or a flag.
    named = [
        column
        for column in full
        if column.suggests("identifier") or column.different >= min(cells.rows / 100, 1000) + 2
    ]

    def is_key(column: ScannedColumn) -> bool:
        dates = [date for date in cells.of_kind(Kind.DATE) if not date.suggests("opened", "other date")]
        return any(_tells_rows_apart(cells, column, date) for date in (None, *dates))

    roles.take("account", named, lambda column: column.suggests("identifier") or is_key(column))
    if "account" not in roles.columns:
        named.sort(key=lambda column: (not column.suggests("identifier"), column.kind is Kind.NUMBER))
        roles.fall_back("account", [column for column in named[:10] if is_key(column)])


def _dates(cells: ScannedFile, roles: GuessedRoles) -> None:
    dates, account = cells.of_kind(Kind.DATE), roles.columns.get("account")
    full = [date for date in dates if date.filled >= 0.8 * cells.rows]

    def is_snapshot_month(date: ScannedColumn) -> bool:
        return (date.low.year, date.low.month) == (date.high.year, date.high.month) or dates_a_panel(date)

    def dates_a_panel(date: ScannedColumn) -> bool:
        return bool(
            account and not _tells_rows_apart(cells, account) and _tells_rows_apart(cells, account, date)
        )

    roles.take("month", full, lambda date: not date.suggests("opened") and is_snapshot_month(date))
    roles.take("opened", full, lambda date: not date.suggests("month") or not is_snapshot_month(date))
    unnamed = [date for date in roles.free(full) if not date.suggests("other date", "default_date")]
    if "month" not in roles.columns and ("opened" in roles.columns or len(unnamed) > 1):
        roles.fall_back("month", filter(is_snapshot_month, unnamed))
    # An account is opened once, so a date that tells its rows apart is the month even if there is no other.
    roles.fall_back("month", filter(dates_a_panel, unnamed))
    roles.fall_back("opened", sorted(unnamed, key=lambda date: date.low.year < 1965))
    opened = roles.columns.get("opened")

    def follows_opening(date: ScannedColumn) -> bool:
        return not opened or cells.one(f"count(*) filter ({date.sql} < {opened.sql})") <= date.filled / 2

    roles.take("default_date", dates, follows_opening)


def _status(cells: ScannedFile, roles: GuessedRoles) -> None:
    for column in roles.free(cells.of_kind(Kind.TEXT)):
        if not column.suggests("status", "bad flag") or column.different > MAX_STATUSES:
            continue
        values = sorted(cells.one(f"list(distinct {column.sql}) filter ({column.sql} is not null)") or [])
        is_flag = column.suggests("bad flag") and len(values) <= 2
        bad = [
            value
            for value in values
            if (is_flag and value.lower() in _YES)
            or (suggests(value, "bad value") and not suggests(value, "negation"))
        ]
        good = _listed([value for value in values if value not in bad])
        if bad:
            roles.columns["status"], roles.bad_values = column, bad
            roles.doubts.append(f'In "{column.heading}", a default is {_listed(bad)}, and not {good}.')
            return
        roles.doubts.append(
            f'"{column.heading}" holds {good}. If any means a default, set outcome.status and bad_values.'
        )


def _listed(values: list[str]) -> str:
    return ", ".join(f'"{value}"' for value in values) or "anything else"
