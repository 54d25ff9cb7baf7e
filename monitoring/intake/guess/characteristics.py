"""Which of the columns without a role describe an account when it is scored."""

from dataclasses import dataclass, field

from monitoring.intake.guess.columns import ScannedColumn, ScannedFile, month_sql
from monitoring.intake.guess.leaks import leak_by_contents, leak_by_name
from monitoring.intake.guess.roles import GuessedRoles
from monitoring.intake.reader import Kind

MAX_GROUPS = 1000
MAX_CODES = 100
LONGEST_LABEL = 60
# Corrections change a few accounts' values. More than this share is a column that moves with time.
MAX_CHANGING = 0.05


@dataclass
class GuessedCharacteristics:
    numeric: list[str] = field(default_factory=list)
    categorical: list[str] = field(default_factory=list)
    protected: list[str] = field(default_factory=list)
    special: dict[str, list[float]] = field(default_factory=dict)
    # Headings, each with the reason.
    left_out: dict[str, str] = field(default_factory=dict)
    leaks: dict[str, str] = field(default_factory=dict)


def guess_characteristics(
    cells: ScannedFile, roles: GuessedRoles, is_behavioural: bool = False
) -> GuessedCharacteristics:
    # A behavioural score is given each month, so its characteristics may change.
    unfit = _follows_the_month if is_behavioural else _moves
    found = GuessedCharacteristics(left_out=dict(cells.unusable))
    for column in roles.free(cells.columns):
        name = column.heading
        if column.suggests("protected") and column.kind is not Kind.DATE and column.different <= MAX_CODES:
            # Only characteristics get a PSI, so it is listed as one too.
            found.protected.append(name)
            found.categorical.append(name)
        elif column.kind is not Kind.DATE and (leak := leak_by_name(column)):
            found.leaks[name] = leak
        elif reason := _not_descriptive(cells, column) or unfit(cells, roles, column):
            found.left_out[name] = reason
        elif leak := leak_by_contents(cells.database, column):
            found.leaks[name] = leak
        elif column.kind is not Kind.NUMBER or _is_coded(column):
            found.categorical.append(name)
        else:
            found.numeric.append(name)
            if codes := special_codes(cells, column):
                found.special[name] = codes
    for role in ("weight", "score", "pd"):
        if (named := roles.columns.get(role)) and (leak := leak_by_contents(cells.database, named)):
            found.leaks[named.heading] = leak
    return found


def special_codes(cells: ScannedFile, column: ScannedColumn) -> list[float]:
    """A few negatives in a column of amounts, and runs of nines that stand clear of the other values."""
    row = cells.database.rows("intake/guess/special", column=column.sql)[0]
    negatives = row["negatives"] or []
    is_coded = len(negatives) <= 3 and column.different > 4 * len(negatives)
    codes = [value for value in negatives if value.is_integer()] if is_coded else []
    return sorted({int(code) for code in codes + (row["nines"] or [])})


def _is_coded(column: ScannedColumn) -> bool:
    return column.is_whole and column.suggests("code") and column.different <= MAX_CODES


def _not_descriptive(cells: ScannedFile, column: ScannedColumn) -> str | None:
    if column.kind is Kind.DATE:
        return "it is a date"
    if column.different <= 1 and column.filled in (0, cells.rows):
        return "it has one value throughout"
    if column.suggests("pd") or (column.suggests("score") and not column.suggests("bureau")):
        return "it looks like a model's output"
    query = f"select count({column.sql}), count(distinct {column.sql}) from accounts"
    filled, different = cells.database.execute(query).fetchall()[0]
    is_varied = different > filled / 2
    if column.suggests("personal") and (is_varied or different > MAX_CODES):
        return "it holds names or free text"
    if column.kind is Kind.NUMBER:
        is_serial = column.is_whole and different == filled >= 20 and column.high - column.low < 1.1 * filled
        is_named = column.is_whole and column.suggests("identifier", "code") and different > MAX_CODES
        return "it looks like an identifier" if is_serial or is_named else None
    if different > MAX_GROUPS or (is_varied and filled >= 20) or column.length > LONGEST_LABEL:
        return f"it has {different:,} different values, like an identifier, a name or free text"
    return None


def _follows_the_month(cells: ScannedFile, roles: GuessedRoles, column: ScannedColumn) -> str | None:
    month = month_sql(roles.columns["month"])
    is_shared = cells.one(f"count(distinct ({month}, {column.sql})) = count(distinct {month})")
    return "it is the same for every account in a month" if is_shared else None


def _moves(cells: ScannedFile, roles: GuessedRoles, column: ScannedColumn) -> str | None:
    if account := roles.columns.get("account"):
        row = cells.database.rows("intake/guess/changes", column=column.sql, account=account.sql)[0]
        if row["repeated"] >= 20:
            share = row["changed"] / row["repeated"]
            return f"it changes during the life of {share:.0%} of accounts" if share > MAX_CHANGING else None
    if column.suggests("running") and not column.suggests("past"):
        return "its name suggests that it changes during an account's life"
    if column.kind is Kind.NUMBER:
        query = (
            f"select abs(corr({column.sql}, cohort)) between 0.98 and 1.01 and count(*) >= 20 from accounts"
        )
        if cells.database.execute(query).fetchall()[0][0]:
            return "it follows the opening date"
    return None
