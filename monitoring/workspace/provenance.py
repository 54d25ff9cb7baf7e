"""What a result was made from."""

from monitoring.errors import InputError
from monitoring.intake.layout import lacking, reading, snapshot_layout
from monitoring.models.documents import model_hash
from monitoring.models.model import Model
from monitoring.months import Month, in_words, span
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.version import Version
from monitoring.results import Figures
from monitoring.version import VERSION
from monitoring.warehouse import ledger
from monitoring.warehouse.database import Database
from monitoring.warehouse.snapshots import current_snapshots, loads, visible_at
from monitoring.workspace.settings_changes import changed_settings, differences
from monitoring.workspace.workspace import Workspace


def provenance(
    database: Database, portfolio: Portfolio, champion: Version, month_before: ledger.Entry | None
) -> Figures:
    months: dict[int, list[Month]] = {champion.development_load: []} if champion.development_load else {}
    for snapshot in portfolio.calendar.snapshots:
        months.setdefault(snapshot.load_id, []).append(snapshot.month)
    stored = loads(database)
    files = [
        {"name": stored[load_id]["name"], "sha256": stored[load_id]["sha256"], "months": span(covered)}
        for load_id, covered in months.items()
    ]
    settings = portfolio.settings.model_dump(mode="json")
    made = made_from(settings, champion.model, champion.version, files)
    if month_before:
        earlier = ledger.result(database, month_before.month, month_before.revision)
        made["changed_settings"] = changed_settings(earlier, portfolio.settings)
    return made


def made_from(settings: Figures, model: Model, version: str | None, files: list[Figures]) -> Figures:
    described = {
        "version": version,
        "family": model.family,
        "higher_is": model.higher_is,
        "sha256": model_hash(model),
    }
    return {
        "version": VERSION,
        "settings": settings,
        "changed_settings": {},
        "model": described,
        "files": files,
    }


def arrivals(workspace: Workspace, month: Month) -> Figures:
    """The month's file, and what the gate found in it."""
    snapshots, stored = visible_at(current_snapshots(workspace.database), month), loads(workspace.database)
    for snapshot in snapshots:
        for wanted in lacking(workspace.settings, stored[snapshot.load_id]).values():
            months = [each.month for each in snapshots if lacking(workspace.settings, stored[each.load_id])]
            raise InputError(
                f'The settings ask for "{wanted.name}" ({wanted.setting}), but did not when {in_words(months)} '
                f"was stored. Ingest those files again, starting with {stored[snapshot.load_id]['name']}."
            )
    own = next(each for each in snapshots if each.covers(month))
    summary = stored[own.load_id]["summary"]
    checks = [check for check in summary["checks"] if check["month"] in (None, str(month))]
    failed = {check["check"] for check in checks if not check["passed"]}
    return {
        "file": stored[own.load_id]["name"],
        "history": own.is_history,
        "rows": own.accounts,
        "set_aside": own.set_aside,
        "assumed": summary["assumed"],
        "checks": [
            {key: check[key] for key in ("check", "action", "passed", "rows", "detail", "month")}
            for check in checks
            if not (check["passed"] and check["check"] in failed)
        ],
    }


def data_warnings(workspace: Workspace, month: Month, data: Figures) -> list[str]:
    """The month's failed checks against the month before, and any column read under another name."""
    warnings = [f"In this month's file, {check['detail']}." for check in data["checks"] if check["month"]]
    own = next(each for each in current_snapshots(workspace.database) if each.covers(month))
    then = loads(workspace.database)[own.load_id]["reading"]
    now = reading(snapshot_layout(workspace.settings), workspace.settings)
    changed = {
        key: pair for key, pair in differences(then, now).items() if key.startswith("input") or all(pair)
    }
    if changed:
        listed = ", ".join(f"{key} = {old}" for key, (old, _) in changed.items())
        warnings.append(
            f"This month was stored under earlier settings ({listed}). Ingest it again if that matters."
        )
    return warnings
