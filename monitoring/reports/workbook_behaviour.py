"""The workbook's tables for a behavioural score: its derived characteristics and its rating migration."""

from collections.abc import Iterator

from monitoring.reports.terms import terms
from monitoring.reports.workbook_columns import COUNT, INDEX, PERCENT, Column, Table
from monitoring.reports.workbook_rows import span
from monitoring.results import Figures

TOTALS = {
    "start": "At the start",
    "defaulted": "Less: defaulted",
    "left": "Less: left",
    "left_unknown": "(Of those that left, outcome unknown)",
    "cured": "Plus: defaulted and since cured",
    "entered": "Plus: entered",
    "end": "Now",
}


def behaviour_tables(result: Figures) -> Iterator[Table]:
    if not (found := result.get("behaviour")):
        return
    counts = [
        Column(key, key.replace("_", " ").capitalize(), COUNT)
        for key in ("scored", "in_default", "short_history")
    ]
    title = f"{terms(result).heading} in the latest cohort, and those left out as in default"
    yield Table("Behaviour", title, "lookback_months recent_months", [found], more=counts)
    rows = [{"characteristic": name, "definition": text} for name, text in found["derived"].items()]
    title = "Characteristics derived from the snapshots"
    yield Table("Derived characteristics", title, "characteristic definition", rows, "None is derived.")


def migration_tables(result: Figures) -> Iterator[Table]:
    if not (found := result.get("migration")):
        return
    if found["reason"]:
        yield Table("Migration", "Rating migration", "grade", [], found["reason"])
        return
    months = span(found["months"])
    for sheet, key, what, number_format in (
        ("Migration", "counts", terms(result).heading, COUNT),
        ("Migration shares", "shares", "Weighted shares of each row", PERCENT),
    ):
        columns = [Column(f"to {name}", name, number_format) for name in found["columns"]]
        rows = [
            row | {column.key: value for column, value in zip(columns, row[key] or [], strict=False)}
            for row in found["rows"]
        ]
        title = f"{what}, from the grade down the side to the grade along the top, safest first, {months}"
        yield Table(sheet, title, "grade accounts", rows, more=columns)

    rows = [{"item": name, "accounts": found["totals"][key]} for key, name in TOTALS.items()]
    yield Table("Migration totals", f"From one cohort to the other, {months}", "item accounts", rows)

    moves = found["moves"]
    rows = [
        {"measure": f"Share {way}", "value": moves[way], "reason": moves["reason"]}
        for way in ("up", "unchanged", "down")
    ]
    rows += [
        {"measure": f"{side.capitalize()} bandwidth ({moved})"} | found[f"{side}_bandwidth"]
        for side, moved in (("upper", "downgrades"), ("lower", "upgrades"))
    ]
    more = [Column("value", "Value", INDEX), Column("reason", "Reason", "General")]
    yield Table(
        "Migration measures", "Moves, and the ECB's matrix-weighted bandwidths", "measure", rows, more=more
    )
    title = "The ECB's z-tests: is a move commoner than the move that is one grade shorter?"
    keys = "from to z p_value significant reason"
    yield Table("Migration tests", title, keys, found["tests"], "There is only one grade.")
