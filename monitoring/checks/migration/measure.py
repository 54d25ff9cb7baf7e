import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from monitoring.checks.migration.result import (
    Bandwidth,
    MigrationResult,
    MigrationRow,
    MigrationTotals,
    MoveShares,
    MoveTest,
)
from monitoring.checks.samples import MonthSamples
from monitoring.errors import UndefinedError
from monitoring.months import Month
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.profile import bin_label
from monitoring.portfolio.version import Version
from monitoring.stats import migration as stats
from monitoring.stats.significance import holm
from monitoring.warehouse.database import Row

NOT_SCORED, ENTERED, DEFAULTED, LEFT = "not scored", "entered", "defaulted", "left"


@dataclass(frozen=True)
class _Line:
    """One row of the matrix."""

    name: str
    counts: list[int]
    weights: list[float]
    weight_sq: float

    @property
    def shares(self) -> list[float]:
        total = math.fsum(self.weights)
        return [weight / total if total else 0.0 for weight in self.weights]

    @property
    def size(self) -> float:
        """Kish's effective number of accounts: a weight adds no evidence."""
        return math.fsum(self.weights) ** 2 / self.weight_sq if self.weight_sq else 0.0


def of_month(samples: MonthSamples) -> MigrationResult | None:
    if not samples.settings.is_behavioural:
        return None
    portfolio, champion, bins = samples.portfolio, samples.champion, samples.baseline.score.binning.bins
    positions = [position for position, bin in enumerate(bins) if not bin.missing]
    if champion.model.higher_is == "safer":
        positions.reverse()
    grades = {position: bin_label(bins[position]) for position in positions}
    names = list(grades.values())
    columns = [*names, NOT_SCORED, DEFAULTED, LEFT]
    try:
        start = _start(portfolio, champion)
    except UndefinedError as error:
        return MigrationResult(grades=names, columns=columns, reason=str(error))
    cells = _count(portfolio, champion, start, grades)
    lines = [_line(name, columns, cells) for name in (*names, NOT_SCORED, ENTERED)]
    graded = lines[: len(grades)]
    matrix = [line.weights[: len(grades)] for line in graded]
    return MigrationResult(
        grades=names,
        columns=columns,
        months=[str(start), str(portfolio.month)],
        rows=list(map(_row, lines)),
        totals=_totals(cells),
        moves=_moves(matrix, sum(sum(line.counts[: len(grades)]) for line in graded)),
        upper_bandwidth=_bandwidth(stats.upper_bandwidth, matrix),
        lower_bandwidth=_bandwidth(stats.lower_bandwidth, matrix),
        tests=_corrected(list(_tests(graded)), samples.policy.alpha),
    )


def _start(portfolio: Portfolio, champion: Version) -> Month:
    """The earliest snapshot of the period since which scores can be trusted and every default seen."""
    if champion.model.unfitted_reason:
        raise UndefinedError(champion.model.unfitted_reason)
    month, calendar = portfolio.month, portfolio.calendar
    oldest = month - (portfolio.settings.behaviour.migration_months or portfolio.window)
    starts = sorted(each.month for each in calendar.snapshots if oldest <= each.month < month)
    if not starts:
        since = f"for {oldest}" if oldest == month - 1 else f"from {oldest} to {month - 1}"
        raise UndefinedError(f"there is no snapshot {since} to compare with")
    starts = [start for start in starts if calendar.is_observed(start, month - start)]
    if not starts:
        raise UndefinedError("the latest months' snapshots are missing, and could hide a default")
    for start in starts:
        if portfolio.trusted(start.through(month), champion.model) == start.through(month):
            return start
    raise UndefinedError("another model was in use in these months, and may have filled the score column")


def _count(portfolio: Portfolio, champion: Version, start: Month, grades: dict[int, str]) -> list[Row]:
    """The rows of moves.sql, each with the `row` and `column` of the matrix that it belongs to."""
    grade, month = champion.baseline.score.binning.position_sql("score"), portfolio.month
    earlier = portfolio.sample([start], months=month - start).scored(champion.model).adding(grade=grade)
    later = portfolio.population([month]).scored(champion.model).adding(grade=grade)
    cells = earlier.rows(
        "checks/migration/moves", later=later.relation, book=portfolio.behavioural.open_units(month)
    )
    for cell in cells:
        cell["row"] = ENTERED if cell["was"] is None else grades.get(cell["was"], NOT_SCORED)
        now = LEFT if cell["is_now"] is None else grades.get(cell["is_now"], NOT_SCORED)
        cell["column"] = DEFAULTED if cell["is_bad"] else now
    return cells


def _line(name: str, columns: list[str], cells: list[Row]) -> _Line:
    own = [cell for cell in cells if cell["row"] == name]
    by_column = [[cell for cell in own if cell["column"] == column] for column in columns]
    return _Line(
        name,
        [sum(cell["accounts"] for cell in each) for each in by_column],
        [math.fsum(cell["weight"] for cell in each) for each in by_column],
        math.fsum(cell["weight_sq"] for cell in own),
    )


def _row(line: _Line) -> MigrationRow:
    accounts = sum(line.counts)
    shares = line.shares if accounts else None
    return MigrationRow(
        grade=line.name, accounts=accounts, counts=line.counts, weights=line.weights, shares=shares
    )


def _totals(cells: list[Row]) -> MigrationTotals:
    def total(fits: Callable[[Row], bool]) -> int:
        return sum(cell["accounts"] for cell in cells if fits(cell))

    return MigrationTotals(
        start=total(lambda cell: cell["was"] is not None),
        defaulted=total(lambda cell: cell["column"] == DEFAULTED),
        left=total(lambda cell: cell["column"] == LEFT),
        left_unknown=total(lambda cell: cell["column"] == LEFT and cell["is_bad"] is None),
        cured=total(lambda cell: cell["column"] == DEFAULTED and cell["is_now"] is not None),
        entered=total(lambda cell: cell["was"] is None),
        end=total(lambda cell: cell["is_now"] is not None),
    )


def _moves(matrix: stats.Matrix, accounts: int) -> MoveShares:
    try:
        moves = stats.moves(matrix)
    except UndefinedError as error:
        return MoveShares(accounts=accounts, reason=str(error))
    return MoveShares(accounts=accounts, up=moves.up, unchanged=moves.unchanged, down=moves.down)


def _bandwidth(measure: Callable[[stats.Matrix], float], matrix: stats.Matrix) -> Bandwidth:
    try:
        return Bandwidth(value=measure(matrix))
    except UndefinedError as error:
        return Bandwidth(reason=str(error))


def _tests(lines: list[_Line]) -> Iterator[MoveTest]:
    """One for each cell off the diagonal."""
    for start, line in enumerate(lines):
        for end in (end for end in range(len(lines)) if end != start):
            try:
                test = stats.cell_test(line.shares, line.size, start, end)
            except UndefinedError as error:
                yield MoveTest(from_=line.name, to=lines[end].name, reason=str(error))
            else:
                yield MoveTest(from_=line.name, to=lines[end].name, z=test.z, p_value=test.p_value)


def _corrected(tests: list[MoveTest], alpha: float) -> list[MoveTest]:
    """They set no colour, so Holm's correction is among themselves."""
    significant = holm({n: test.p_value for n, test in enumerate(tests) if test.p_value is not None}, alpha)
    return [replace(test, significant=n in significant) for n, test in enumerate(tests)]
