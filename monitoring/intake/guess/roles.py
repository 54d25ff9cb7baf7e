"""Which column plays which role, and what sort of file it is."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from monitoring.intake.column_roles import Role, is_flag, is_phrase, whole_numbers
from monitoring.intake.guess.columns import ScannedColumn, ScannedFile, month_sql
from monitoring.intake.headings import marks_goods, means_default, suggests
from monitoring.intake.reader import Kind
from monitoring.intake.reader.words import YES
from monitoring.names import category_key
from monitoring.warehouse.sqltext import literal

# Allows for the few faulty rows that most real files have.
NEARLY_ALL = 0.95
MAX_STATUSES, MAX_LISTED = 50, 12
# The roles that can show a default.
OUTCOMES = ("days_past_due", "default_date", "status")
# In a status that counts missed instalments. R and RA stand for a repossession.
MONTHS_TO_DEFAULT, REPOSSESSED = 3, ("r", "ra")


@dataclass
class GuessedRoles:
    """Columns under the names of their settings."""

    columns: dict[str, ScannedColumn] = field(default_factory=dict)
    bad_values: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    # Whether some statuses are of loans that were repaid, as in an extract of a whole history.
    shows_repaid: bool = False

    @property
    def has_bad_status(self) -> str:
        listed = ", ".join(literal(category_key(value)) for value in self.bad_values)
        return f"lower(trim({self.columns['status'].sql})) in ({listed})"

    @property
    def lacks_default_dates(self) -> bool:
        return bool(self.bad_values) and "default_date" not in self.columns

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
    _default_date(cells, roles)
    for role in ("balance", "limit", "payment"):
        roles.take(role, numbers)
    numbers = [column for column in numbers if column.filled >= cells.rows / 2]
    roles.take("score", numbers, lambda column: column.different > 2 and not column.suggests("bureau"))
    if "score" not in roles.columns:
        roles.take("pd", numbers, lambda column: column.different > 2 and 0 <= column.low <= column.high <= 1)
    return roles


def _labels(cells: ScannedFile) -> list[ScannedColumn]:
    texts = (Kind.TEXT, Kind.IDENTIFIER)
    return [column for column in cells.columns if column.kind in texts or column.is_whole]


def _is_unique(column: ScannedColumn) -> bool:
    return column.different >= NEARLY_ALL * column.filled


def _dates_a_panel(cells: ScannedFile, account: ScannedColumn, date: ScannedColumn) -> bool:
    """An amount and any date can tell rows apart too, but only accounts come back month after month."""
    month = month_sql(date)
    if _is_unique(account) or date.filled < NEARLY_ALL * cells.rows:
        return False
    if cells.one(f"count(distinct ({account.sql}, {month}))") < NEARLY_ALL * cells.rows:
        return False
    return cells.database.rows("intake/guess/recurrence", account=account.sql, month=month)[0]["share"] >= 0.5


def _account(cells: ScannedFile, roles: GuessedRoles) -> None:
    full = [column for column in _labels(cells) if column.filled >= NEARLY_ALL * cells.rows]
    dates = [date for date in cells.of_kind(Kind.DATE) if not date.suggests("opened", "other date")]

    def is_key(column: ScannedColumn) -> bool:
        return _is_unique(column) or any(_dates_a_panel(cells, column, date) for date in dates)

    def is_identifier(column: ScannedColumn) -> bool:
        if column.suggests("identifier", "account") and not column.suggests("amount"):
            return is_key(column)
        if column.suggests("code", "personal", "amount"):
            return False
        if column.kind is Kind.NUMBER and _is_unique(column):
            return cells.judge(column).role is Role.IDENTIFIER
        values = cells.values(column)
        return 2 * sum(map(is_phrase, values)) <= len(values) and is_key(column)

    # A bare "loan" or "card" may be an amount or a flag.
    roles.take("account", full, lambda column: column.suggests("identifier") or is_key(column))
    if "account" not in roles.columns:
        varied = [column for column in full if column.different >= min(cells.rows / 100, 1000) + 2]
        varied.sort(
            key=lambda each: (not each.suggests("identifier"), each.kind is Kind.NUMBER, -each.different)
        )
        roles.fall_back("account", filter(is_identifier, varied[:10]))


def _dates(cells: ScannedFile, roles: GuessedRoles) -> None:
    account = roles.columns.get("account")
    full = [date for date in cells.of_kind(Kind.DATE) if date.filled >= 0.8 * cells.rows]

    def dates_a_panel(date: ScannedColumn) -> bool:
        return bool(account and _dates_a_panel(cells, account, date))

    def is_snapshot_month(date: ScannedColumn) -> bool:
        return (date.low.year, date.low.month) == (date.high.year, date.high.month) or dates_a_panel(date)

    roles.take("month", full, lambda date: not date.suggests("opened") and is_snapshot_month(date))
    unnamed = [
        date for date in roles.free(full) if not date.suggests("other date", "scheduled", "default_date")
    ]
    _opened(
        cells, roles, [date for date in unnamed if not (date.suggests("month") and is_snapshot_month(date))]
    )
    if "month" not in roles.columns and ("opened" in roles.columns or len(unnamed) > 1):
        # Nothing in a snapshot is opened after it.
        opened = roles.columns.get("opened")
        latest = (date for date in unnamed if not opened or date.high >= opened.high.replace(day=1))
        roles.fall_back("month", filter(is_snapshot_month, latest))
    # An account is opened once, so a date that tells its rows apart is the month even if there is no other.
    roles.fall_back("month", filter(dates_a_panel, unnamed))
    # Dates of birth go further back. Between two others, the contents cannot choose.
    if len(rest := [date for date in roles.free(unnamed) if date.low.year >= 1965]) == 1:
        roles.fall_back("opened", rest)


def _opened(cells: ScannedFile, roles: GuessedRoles, dates: list[ScannedColumn]) -> None:
    """The opening date, or failing that a date beside it, such as the approval's."""
    complete = [date for date in dates if date.filled >= cells.min_usable]
    roles.take("opened", complete)
    if "opened" in roles.columns:
        return
    near = next((date for date in complete if date.suggests("applied")), None)
    if near is None:
        roles.take("opened", dates)
        return
    roles.columns["opened"] = near
    doubt = f'"{near.heading}" was taken for opened, as the nearest that the file has.'
    if patchy := next((date for date in dates if date.suggests("opened")), None):
        doubt += (
            f' "{patchy.heading}" is blank in {cells.rows - patchy.filled:,} rows, too many for ingest. If those '
            "loans were never paid out, take them out of the file, or they will count as goods."
        )
    roles.doubts.append(doubt)


def _default_date(cells: ScannedFile, roles: GuessedRoles) -> None:
    opened = roles.columns.get("opened")

    def follows_opening(date: ScannedColumn) -> bool:
        return not opened or cells.one(f"count(*) filter ({date.sql} < {opened.sql})") <= date.filled / 2

    dates = cells.of_kind(Kind.DATE)
    roles.take("default_date", [date for date in dates if date.filled], follows_opening)
    if not any(role in roles.columns for role in OUTCOMES):
        roles.take("default_date", [date for date in dates if not date.filled])
        if empty := roles.columns.get("default_date"):
            roles.doubts.append(
                f'"{empty.heading}" is empty, which is right only if no loan has defaulted yet.'
            )


def _status(cells: ScannedFile, roles: GuessedRoles) -> None:
    texts = roles.free(cells.of_kind(Kind.TEXT))
    has_outcome = "days_past_due" in roles.columns or any(
        date.suggests("default_date") for date in cells.of_kind(Kind.DATE)
    )
    for column in sorted(texts, key=lambda column: not column.suggests("status", "bad flag")):
        is_named = column.suggests("status", "bad flag")
        if column.different > MAX_STATUSES * (10 if column.suggests("months late") else 1):
            continue
        values = sorted(cells.one(f"list(distinct {column.sql}) filter ({column.sql} is not null)") or [])
        bad = _bad_values(column, values)
        good = [value for value in values if value not in bad]
        shows_repaid = any(suggests(value, "repaid") for value in good)
        # Under any other heading, such words may be about earlier loans or another product.
        is_of_others = column.suggests("past", "earlier", "credit history", "since opening")
        # Beside another outcome, good and bad may be a rating. If they are not, they are found as a leak.
        is_verdict = len(good) == 1 and marks_goods(good[0]) and not has_outcome
        if bad and (is_named or ((shows_repaid or is_verdict) and not is_of_others)):
            roles.columns["status"], roles.bad_values, roles.shows_repaid = column, bad, shows_repaid
            roles.doubts.append(
                f'In "{column.heading}", a default is {_listed(bad)}, and not {_listed(good)}.'
            )
            return
        if is_named:
            roles.doubts.append(
                f'"{column.heading}" holds {_listed(good)}. If any means a default, set outcome.status and bad_values.'
            )


def _bad_values(column: ScannedColumn, values: list[str]) -> list[str]:
    if column.suggests("bad flag") and is_flag([value.lower() for value in values]):
        return [value for value in values if value.lower() in YES]
    counts = {value: found[0] for value in values if (found := whole_numbers([value]))}
    if column.suggests("months late") and counts:
        least = MONTHS_TO_DEFAULT * (1 if any(count % 30 for count in counts.values()) else 30)
        return [value for value in values if counts.get(value, 0) >= least or value.lower() in REPOSSESSED]
    return list(filter(means_default, values))


def _listed(values: list[str]) -> str:
    more = f" and {len(values) - MAX_LISTED:,} more" if len(values) > MAX_LISTED else ""
    return (", ".join(f'"{value}"' for value in values[:MAX_LISTED]) or "anything else") + more
