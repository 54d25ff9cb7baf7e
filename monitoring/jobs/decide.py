"""Decisions on models. Each carries a name and a reason."""

from monitoring.errors import SettingsError
from monitoring.jobs.index import write_index
from monitoring.jobs.workspace import PathLike, open_workspace
from monitoring.months import Month
from monitoring.results import Figures
from monitoring.warehouse import ledger, registry


def promote(
    workspace: PathLike, version: str, *, by: str, reason: str, effective: str | None = None
) -> Figures:
    """Make a challenger the champion from `effective`, by default the next month to be run."""
    by, reason = by.strip(), reason.strip()
    if not by or not reason:
        raise SettingsError("A decision needs the name of who made it (--by) and a reason (--reason).")
    with open_workspace(workspace) as opened:
        database = opened.database
        known, decisions = registry.versions(database), registry.decisions(database)
        if version not in known:
            raise SettingsError(f'There is no version "{version}". Stored: {", ".join(known) or "none"}.')
        if decisions and decisions[-1]["version"] == version:
            if effective in (None, decisions[-1]["effective"]):
                return registry.described(decisions[-1])
            raise SettingsError(f"{version} has already been promoted, from {decisions[-1]['effective']}.")
        entries = ledger.entries(database)
        waiting = registry.undecided(database, entries.values())
        if not waiting or version not in (waiting["challenger"], waiting["recalibrated"]):
            instead = f"{waiting['challenger']} is." if waiting else "Build one with scorewatch refresh."
            raise SettingsError(f"{version} is not the challenger that awaits a decision. {instead}")
        next_month = max(entries) + 1
        start = Month.parse(effective) if effective else next_month
        if start < next_month:
            raise SettingsError(
                f"Months up to {next_month - 1} have been reported, and their results do not change. "
                f"The earliest effective month is {next_month}."
            )
        is_override = waiting["recommendation"] != (
            "promote" if version == waiting["challenger"] else "recalibrate"
        )
        registry.record_decision(database, "promote", version, start, by, reason, is_override)
        write_index(opened)
        return registry.described(registry.decisions(database)[-1])
