import math
from collections.abc import Iterator
from dataclasses import dataclass

from monitoring.checks.findings import ReportContext
from monitoring.checks.migration.result import Bandwidth, MigrationResult
from monitoring.rendering import wording as w
from monitoring.rendering.tables import COUNT, INDEX, PERCENT, Column, Table, across, cells, span_cell
from monitoring.terms import Terms

# More do not fit across a phone, so neighbours are drawn together.
MAX_GRADES = 20
MAX_NAMED = 4
TOTALS = {
    "start": "At the start",
    "defaulted": "Less: defaulted",
    "left": "Less: left",
    "left_unknown": "(Of those that left, outcome unknown)",
    "cured": "Plus: defaulted and since cured",
    "entered": "Plus: entered",
    "end": "Now",
}


@dataclass(frozen=True)
class MatrixHeading:
    name: str
    short: str
    # Those of the result's rows or columns that it takes in.
    places: range
    is_grade: bool = False


@dataclass(frozen=True)
class MatrixCell:
    text: str
    depth: float
    stayed: bool


@dataclass(frozen=True)
class DrawnMatrix:
    columns: list[MatrixHeading]
    rows: list[tuple[MatrixHeading, list[MatrixCell]]]
    # How many grades are drawn as one.
    step: int
    has_unscored: bool


def sentence(found: MigrationResult, terms: Terms) -> str:
    moves, totals = found.moves, found.totals
    if not (found.months and moves and totals):
        return f"Rating migration cannot be measured. {w.sentence(found.reason)}"
    since = w.month(found.months[0])
    if moves.reason:
        text = f"No {terms.account} went from a grade in {since} to a grade now."
    else:
        text = (
            f"Since {since}, {w.share(moves.down)} of the {w.count(moves.accounts, terms.account)} still "
            f"graded moved to a riskier grade, {w.share(moves.up)} to a safer one, and "
            f"{w.share(moves.unchanged)} did not move."
        )
    defaulted, left = (w.count(number) if number else "none" for number in (totals.defaulted, totals.left))
    return f"{text} Apart from these, {defaulted} defaulted and {left} left."


def bandwidth_note(bandwidth: Bandwidth, of: str) -> str:
    return w.sentence(bandwidth.reason).rstrip(".") or f"How far {of} go"


def tests_sentence(found: MigrationResult) -> str:
    made = [test for test in found.tests or [] if not test.reason]
    if not made:
        return "There are too few moves for the ECB's z-tests."
    odd = sorted((test for test in made if test.significant), key=lambda test: test.z or 0)
    tests = f"Of {w.count(len(made), 'z-test')}"
    if not odd:
        return f"{tests}, none finds a move significantly commoner than the move that is one grade shorter."
    number = {grade: n for n, grade in enumerate(found.grades, 1)}
    named = w.listed([f"from grade {number[test.from_]} to {number[test.to]}" for test in odd], MAX_NAMED)
    return (
        f"{tests}, {len(odd):,} {'finds' if len(odd) == 1 else 'find'} a move significantly commoner than the "
        f"move that is one grade shorter: {named}. A wide grade beside a narrow one can cause this."
    )


def destinations(found: MigrationResult, place: int) -> list[float | None]:
    """The shares of a grade that are safer, the same, riskier, defaulted, gone and not scored. None if it was empty."""
    size, shares = len(found.grades), found.rows[place].shares
    ways = [
        (0, place),
        (place, place + 1),
        (place + 1, size),
        (size + 1, size + 2),
        (size + 2, None),
        (size, size + 1),
    ]
    return [sum(shares[start:stop]) if shares else None for start, stop in ways]


def matrix(found: MigrationResult) -> DrawnMatrix:
    def other(name: str, place: int) -> MatrixHeading:
        return MatrixHeading(name, name[0], range(place, place + 1))

    size = len(found.grades)
    step = math.ceil(size / MAX_GRADES)
    grades = [_grades(range(first, min(first + step, size))) for first in range(0, size, step)]
    has_unscored = bool(found.rows[size].accounts or any(row.counts[size] for row in found.rows))
    shared = grades + ([other("Not scored", size)] if has_unscored else [])
    columns = [*shared, other("Defaulted", size + 1), other("Left", size + 2)]
    rows = []
    for row in (*shared, other("Entered", size + 1)):
        weights = [
            sum(found.rows[at].weights[n] for at in row.places for n in each.places) for each in columns
        ]
        drawn = [
            _cell(weight / sum(weights) if weight else 0, row.is_grade and row is column)
            for weight, column in zip(weights, columns, strict=True)
        ]
        rows.append((row, drawn))
    return DrawnMatrix(columns, rows, step, has_unscored)


def _grades(places: range) -> MatrixHeading:
    first, last = places[0] + 1, places[-1] + 1
    return MatrixHeading(
        str(first) if first == last else f"{first} to {last}", str(first), places, is_grade=True
    )


def _cell(share: float, stayed: bool) -> MatrixCell:
    text = "·" if not share else "<1" if share <= 0.005 else f"{100 * share:.0f}"
    return MatrixCell(text, round(0.7 * share**0.6, 2), stayed)


def tables(found: MigrationResult, context: ReportContext) -> Iterator[Table]:
    if not (moves := found.moves):
        yield Table("Migration", "Rating migration", "grade", [], found.reason)
        return
    months = span_cell(found.months)
    layout = f"from the grade down the side to the grade along the top, safest first, {months}"
    counts, shares = (
        [Column(f"to {name}", name, form) for name in found.columns] for form in (COUNT, PERCENT)
    )
    rows = [cells(row, **across(counts, row.counts)) for row in found.rows]
    yield Table("Migration", f"{context.terms.heading}, {layout}", "grade accounts", rows, more=counts)
    rows = [cells(row, **across(shares, row.shares or [])) for row in found.rows]
    yield Table(
        "Migration shares", f"Weighted shares of each row, {layout}", "grade accounts", rows, more=shares
    )

    rows = [cells(item=TOTALS[key], accounts=total) for key, total in cells(found.totals).items()]
    yield Table("Migration totals", f"From one cohort to the other, {months}", "item accounts", rows)

    ways = {"up": moves.up, "unchanged": moves.unchanged, "down": moves.down}
    rows = [
        *(cells(measure=f"Share {way}", value=share, reason=moves.reason) for way, share in ways.items()),
        cells(found.upper_bandwidth, measure="Upper bandwidth (downgrades)"),
        cells(found.lower_bandwidth, measure="Lower bandwidth (upgrades)"),
    ]
    more = [Column("value", "Value", INDEX), Column("reason", "Reason", "General")]
    yield Table(
        "Migration measures", "Moves, and the ECB's matrix-weighted bandwidths", "measure", rows, more=more
    )
    title = "The ECB's z-tests: is a move commoner than the move that is one grade shorter?"
    keys, rows = "from to z p_value significant reason", list(map(cells, found.tests or []))
    yield Table("Migration tests", title, keys, rows, "There is only one grade.")
