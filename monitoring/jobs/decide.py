"""Decisions on models. Each carries a name and a reason, and none changes a month that has been reported."""

from collections.abc import Callable
from dataclasses import dataclass

from monitoring.errors import SettingsError
from monitoring.months import Month
from monitoring.results import Figures
from monitoring.warehouse import ledger, registry
from monitoring.warehouse.database import Database, Row
from monitoring.workspace.index import write_index
from monitoring.workspace.workspace import PathLike, open_workspace


def promote(
    workspace: PathLike, version: str, *, by: str, reason: str, effective: str | None = None
) -> Figures:
    """Make a version the champion from `effective`, by default the next month to be run.

    It must be the undecided challenger, the recalibrated champion beside it, or one that was rolled back.
    """
    return _decide(workspace, by, reason, lambda decider: decider.promote(version, effective))


def reject(workspace: PathLike, version: str, *, by: str, reason: str) -> Figures:
    """Close the undecided challenger without promoting it."""
    return _decide(workspace, by, reason, lambda decider: decider.reject(version))


def rollback(workspace: PathLike, *, by: str, reason: str) -> Figures:
    """Restore the champion from before the last promotion, from the next month to be run."""
    return _decide(workspace, by, reason, Decider.rollback)


def _decide(workspace: PathLike, by: str, reason: str, decide: Callable[["Decider"], Row]) -> Figures:
    if not by.strip() or not reason.strip():
        raise SettingsError("A decision needs the name of who made it (--by) and a reason (--reason).")
    with open_workspace(workspace) as opened:
        decision = decide(Decider(opened.database, by.strip(), reason.strip()))
        write_index(opened)
    return registry.described(decision)


@dataclass(frozen=True)
class Decider:
    database: Database
    by: str
    reason: str

    def promote(self, version: str, effective: str | None) -> Row:
        changes = [each for each in registry.decisions(self.database) if each["action"] != "reject"]
        if changes and (changes[-1]["action"], changes[-1]["version"]) == ("promote", version):
            if effective in (None, changes[-1]["effective"]):
                return changes[-1]
            raise SettingsError(f"{version} has already been promoted, from {changes[-1]['effective']}.")
        earlier = [each for each in changes if (each["action"], each["version"]) == ("promote", version)]
        if earlier and version not in registry.succession(self.database):
            is_override = earlier[0]["is_override"]
        else:
            waiting = self._awaiting(version)
            is_override = version != registry.recommended(waiting)
        start = Month.parse(effective) if effective else self._next_month
        if start < self._next_month:
            raise SettingsError(
                f"Months up to {self._next_month - 1} have been reported, and their results do not change. "
                f"The earliest effective month is {self._next_month}."
            )
        return self._record("promote", version, start, is_override)

    def reject(self, version: str) -> Row:
        for decision in registry.decisions(self.database):
            if (decision["action"], decision["version"]) == ("reject", version):
                return decision
        is_override = version == registry.recommended(self._awaiting(version))
        return self._record("reject", version, self._next_month, is_override)

    def rollback(self) -> Row:
        for last in registry.decisions(self.database)[-1:]:
            # The same words again are the same command repeated, not a step further back.
            if (last["action"], last["decided_by"], last["reason"]) == ("rollback", self.by, self.reason):
                return last
        succession = registry.succession(self.database)
        if len(succession) < 2:
            raise SettingsError(f"There is nothing to roll back to: {succession[0]} is the first champion.")
        return self._record("rollback", succession[-2], self._next_month, is_override=False)

    @property
    def _next_month(self) -> Month:
        return max(ledger.entries(self.database)) + 1

    def _awaiting(self, version: str) -> Row:
        known = registry.versions(self.database)
        if version not in known:
            raise SettingsError(f'There is no version "{version}". Stored: {", ".join(known) or "none"}.')
        waiting = registry.undecided(self.database, ledger.entries(self.database).values())
        if not waiting or version not in (waiting["challenger"], waiting["recalibrated"]):
            instead = f"{waiting['challenger']} is." if waiting else "Build one with scorewatch refresh."
            raise SettingsError(f"{version} is not the challenger that awaits a decision. {instead}")
        return waiting

    def _record(self, action: str, version: str, effective: Month, is_override: bool) -> Row:
        return registry.record_decision(
            self.database, action, version, effective, self.by, self.reason, is_override
        )
