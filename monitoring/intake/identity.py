"""The gate's check that accounts keep their numbers, and the month from which a table of new ones applies."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from monitoring.errors import InputError
from monitoring.intake.renumbering import FLAGS, Renumbering, pairs_for
from monitoring.intake.staging import Staged
from monitoring.intake.store import AccountStore
from monitoring.intake.turnover import STAGED, SnapshotSeries
from monitoring.months import Month, in_words
from monitoring.results import Note
from monitoring.settings import Settings
from monitoring.warehouse.renumberings import unit_of
from monitoring.warehouse.snapshots import Snapshot
from monitoring.warehouse.sqltext import literal


def series_with(
    store: AccountStore,
    settings: Settings,
    staged: Staged,
    months: list[Month],
    stored: list[Snapshot],
    replaced: list[Snapshot],
    *,
    is_history: bool,
    tables: Sequence[Renumbering],
) -> SnapshotSeries:
    """The snapshots as they will be once these months are stored. Refuses a book that has new numbers."""
    kept, given = [each for each in stored if each not in replaced], {each.unit for each in tables}
    # A corrected month keeps its tables, unless it is given others.
    inherited = {
        each.month: tuple(own for own in each.renumbered_by if unit_of(own) not in given) for each in replaced
    }
    new = [
        Snapshot(STAGED, month, is_history, staged.months[month]["rows"], 0, 0, inherited.get(month, ()))
        for month in months
    ]
    store.require(kept)
    snapshots = sorted([*kept, *new], key=lambda each: each.month)
    series = SnapshotSeries(store.database, store.engine, settings, snapshots, staged.aliases)
    # Accounts come first, since it takes them to see that borrowers have changed.
    for table in sorted(tables, key=lambda each: each.unit):
        first = _first_to_use(series, table, months, staged.name)
        snapshots = [
            replace(each, renumbered_by=(*each.renumbered_by, table.table_id))
            if each.month == first
            else each
            for each in series.snapshots
        ]
        series = replace(series, snapshots=snapshots, tables=tables)
    for unit in (unit for unit in FLAGS if unit not in given):
        series = _rolled_back(series, unit, staged)
    if "identity" not in settings.quality.allow:
        _refuse_new_numbers(series, months, staged.name)
    return series


def _rolled_back(series: SnapshotSeries, unit: str, staged: Staged) -> SnapshotSeries:
    """Without the table that a corrected month kept, if the correction has the old numbers again."""
    corrected = [each for each in series.snapshots if each.load_id == STAGED]
    months = [each.month for each in corrected if unit in map(unit_of, each.renumbered_by)]

    def looks_renumbered(tried: SnapshotSeries) -> bool:
        signs = (sign for step in tried.turnover(months) for sign in tried.signs(step))
        return any(sign.unit == unit and sign.is_certain for sign in signs)

    if not looks_renumbered(series):
        return series
    snapshots = [
        replace(each, renumbered_by=tuple(own for own in each.renumbered_by if unit_of(own) != unit))
        if each.month in months
        else each
        for each in series.snapshots
    ]
    if looks_renumbered(without := replace(series, snapshots=snapshots)):
        return series
    said = f"The {unit}s of {in_words(months)} have their old numbers again, so the table of new ones is dropped."
    staged.notes.append(Note.plain(said))
    return without


def _first_to_use(series: SnapshotSeries, table: Renumbering, months: list[Month], name: str) -> Month:
    if len(months) == 1:
        return months[0]
    steps = series.turnover(months)
    found = [step.now.month for step in steps if any(each.unit == table.unit for each in series.signs(step))]
    if len(found) != 1:
        raise InputError(
            f"{name} holds {in_words(months)}, and it is not clear which month is the first to use {table.name}. "
            f"Ingest that month as a file of its own, with {FLAGS[table.unit]}."
        )
    return found[0]


def _refuse_new_numbers(series: SnapshotSeries, months: list[Month], name: str) -> None:
    following = [now.month for before, now in itertools.pairwise(series.snapshots) if before.month in months]
    for step in series.turnover({*months, *following}):
        for sign in (each for each in series.signs(step) if each.is_certain):
            month, flag = step.now.month, FLAGS[sign.unit]
            which = "this file" if month in months else f"the file for {month} again, before this one,"
            way = f"Ingest {which} with {flag} TABLE, a file that has each old number beside its new one."
            if month not in months:
                way += f" Or, if {month} is wrong too, first withdraw it and any later month, latest first."
            for table in (each for each in series.tables if each.unit == sign.unit and month in months):
                way = f"{table.name} does not account for that. {_matches(series, table, month)}"
            raise InputError(
                f"{name}: in {month}, {sign.detail}. The {sign.unit}s look renumbered, and would be counted twice.\n"
                f'{way} If the {sign.unit}s have their right numbers, add "identity" to quality.allow.'
            )


def _matches(series: SnapshotSeries, table: Renumbering, month: Month) -> str:
    rows = f"select {table.unit} as number from staged where month = date '{month}-01'"
    pairs = pairs_for(series.database, series.engine, [table])
    listed = f"select number from {pairs} where table_id = {literal(table.table_id)}"
    [(found, every, example)] = series.engine.fetch(
        f"select count(listed.number), count(*), min(case when listed.number is null then own.number end) "
        f"from ({rows}) as own left join ({listed}) as listed on own.number = listed.number"
    )
    lacking = f', and lacks "{example}", for one' if example else ""
    return (
        f"Its column of new numbers has {found:,} of the file's {every:,}{lacking}. Check that it lists every open "
        f"{table.unit}, that old and new are the right way round, and that leading zeros are kept."
    )
