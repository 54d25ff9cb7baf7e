"""What a month's result was made from."""

from monitoring.errors import InputError
from monitoring.intake.layout import lacking, reading, snapshot_layout
from monitoring.month_result import FileUsed, ModelUsed, MonthProvenance
from monitoring.months import Month, in_words, span
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.version import Version
from monitoring.warehouse import ledger
from monitoring.warehouse.snapshots import current_snapshots, loads, visible_at
from monitoring.workspace.settings_changes import changed_settings, differences
from monitoring.workspace.workspace import Workspace


def provenance(
    portfolio: Portfolio, champion: Version, first: Version, month_before: ledger.Entry | None
) -> MonthProvenance:
    database, changed = portfolio.book.database, {}
    months: dict[int, list[Month]] = {champion.development_load: []} if champion.development_load else {}
    for snapshot in portfolio.calendar.snapshots:
        months.setdefault(snapshot.load_id, []).append(snapshot.month)
    if month_before:
        changed = changed_settings(ledger.settings_of(database, month_before), portfolio.settings)
    stored = loads(database)
    return MonthProvenance(
        settings=portfolio.settings.model_dump(mode="json"),
        changed_settings=changed,
        model=ModelUsed.of(champion.model, champion.version),
        files=[
            FileUsed(name=stored[load_id].name, sha256=stored[load_id].sha256, months=span(covered))
            for load_id, covered in months.items()
        ],
        baseline_as_of=None if first.model.unfitted_reason else str(first.as_of),
    )


def require_columns(workspace: Workspace, month: Month) -> None:
    """Every snapshot that the month reads must have been stored with the columns that the settings now ask for."""
    snapshots, stored = visible_at(current_snapshots(workspace.database), month), loads(workspace.database)
    for snapshot in snapshots:
        for wanted in lacking(workspace.settings, stored[snapshot.load_id]).values():
            months = [each.month for each in snapshots if lacking(workspace.settings, stored[each.load_id])]
            raise InputError(
                f'The settings ask for "{wanted.name}" ({wanted.setting}), but did not when {in_words(months)} '
                f"was stored. Ingest those files again, starting with {stored[snapshot.load_id].name}."
            )


def reading_warnings(workspace: Workspace, month: Month) -> list[str]:
    """Where the month's file was read in another format, or with a column under another name."""
    own = next(each for each in current_snapshots(workspace.database) if each.covers(month))
    then = loads(workspace.database)[own.load_id].reading
    now = reading(snapshot_layout(workspace.settings), workspace.settings)
    listed = ", ".join(
        f"{key} = {pair[0]}"
        for key, pair in differences(then, now).items()
        if key.startswith("input") or all(pair)
    )
    said = f"This month was stored under earlier settings ({listed}). Ingest it again if that matters."
    return [said] if listed else []
