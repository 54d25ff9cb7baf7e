"""Settings that the baseline rests on, which cannot change once it is frozen."""

import json
from pathlib import Path
from typing import Any

from monitoring.errors import SettingsError
from monitoring.files import sha256
from monitoring.names import category_key
from monitoring.results import Document
from monitoring.settings import Settings
from monitoring.settings.load import flatten
from monitoring.warehouse import audit
from monitoring.warehouse.registry import FIRST_VERSION
from monitoring.workspace.workspace import Workspace

_WAY_FORWARD = (
    "That needs a new baseline, and this workspace's past results rest on the old one. Put it back, or start a "
    "new workspace: copy the settings to an empty folder, and ingest the same files there. Nothing was changed."
)


def accept_settings(workspace: Workspace) -> None:
    """Refuse a change that needs a new baseline, and put any other into the audit trail."""
    require_unchanged(workspace)
    now, recorded = (
        workspace.settings.model_dump(mode="json"),
        audit.trail(workspace.database, event="settings"),
    )
    if not recorded:
        audit.record(workspace.database, "settings", "Settings first used.", {"settings": now, "changed": {}})
    elif changed := changed_settings(recorded[-1]["detail"]["settings"], workspace.settings):
        summary = f"Settings changed: {', '.join(changed)}."
        audit.record(workspace.database, "settings", summary, {"settings": now, "changed": changed})


def require_unchanged(workspace: Workspace) -> None:
    wanted = "document -> 'settings' as settings, document -> 'sources' as sources"
    for frozen in workspace.database.select("models", wanted, version=FIRST_VERSION)[:1]:
        then, now = (
            _foundations(Settings.model_validate(frozen["settings"])),
            _foundations(workspace.settings),
        )
        faults = [
            f"{key} was {_shown(was)} when the baseline was frozen, and is now {_shown(is_now)}."
            for key, (was, is_now) in differences(then, now).items()
        ]
        faults += [
            f"{name} has changed since the baseline was frozen."
            for name, digest in source_hashes(workspace.folder, workspace.settings).items()
            if frozen["sources"].get(name, digest) != digest
        ]
        products = workspace.database.select("models", "version, document ->> '$.model.product' as product")
        faults += [
            f"columns.product must stay {_shown(row['product'])}: the two-stage model {row['version']} reads it."
            for row in products
            if row["product"] not in (None, workspace.settings.columns.product)
        ]
        if faults:
            raise SettingsError("\n".join([*faults, _WAY_FORWARD]))


def source_hashes(folder: Path, settings: Settings) -> dict[str, str]:
    """Of the files that the settings name. One that has gone does no harm: its content is stored."""
    names = (settings.champion.points, settings.champion.model, settings.development.file)
    return {name: sha256(folder / name) for name in names if name and (folder / name).is_file()}


def differences(then: dict[str, Any], now: dict[str, Any]) -> dict[str, list[Any]]:
    """Each setting that differs, under its dotted name, with its old and new values."""
    old, new = flatten(then), flatten(now)
    return {key: [old.get(key), new.get(key)] for key in old | new if old.get(key) != new.get(key)}


def _foundations(settings: Settings) -> dict[str, Any]:
    """A role's column may be renamed, but not given or taken away."""
    listed, outcome = settings.characteristics, settings.outcome
    roles = {
        "days_past_due": outcome.days_past_due,
        "default_date": outcome.default_date,
        "status": outcome.status,
    }
    return settings.model_dump(mode="json", include={"kind", "unit", "development", "champion"}) | {
        "columns": {"weight": settings.columns.weight and "set"},
        "behaviour": settings.behaviour.model_dump(exclude={"migration_months"})
        | {"derive": settings.derived},
        "characteristics": {
            "numeric": sorted(listed.numeric),
            "categorical": sorted(listed.categorical),
            "special": {name: sorted(codes) for name, codes in listed.special.items() if codes},
        },
        "outcome": {role: column and "set" for role, column in roles.items()}
        | {
            "window_months": outcome.window_months,
            "bad_from": outcome.bad_from,
            "bad_values": sorted(map(category_key, outcome.bad_values)),
        },
    }


def _shown(value: Any) -> str:
    return "not set" if value is None else "set" if value == "set" else json.dumps(value, ensure_ascii=False)


def changed_settings(stored: Document, settings: Settings) -> dict[str, list[Any]]:
    """A setting that an earlier release did not have counts as left at its default."""
    return differences(
        Settings.model_validate(stored).model_dump(mode="json"), settings.model_dump(mode="json")
    )
