"""Decisions on models. Each carries a name and a reason, and none changes a month that has been reported."""

import logging
from dataclasses import dataclass

from monitoring.checks.leakage.report import flattered
from monitoring.errors import SettingsError
from monitoring.months import Month
from monitoring.portfolio.suspects import is_above_ceiling
from monitoring.portfolio.version import load_version
from monitoring.warehouse import ledger, registry
from monitoring.warehouse.database import Database
from monitoring.warehouse.registry import Action, Decision
from monitoring.warehouse.snapshots import current_snapshots
from monitoring.workspace.workspace import Workspace

log = logging.getLogger(__name__)


def signed(by: str, reason: str) -> tuple[str, str]:
    if not by.strip() or not reason.strip():
        raise SettingsError("A decision needs the name of who made it (--by) and a reason (--reason).")
    return by.strip(), reason.strip()


def warn_of_doubts(workspace: Workspace, name: str) -> None:
    """The person decides, but must not be left unaware."""
    version = load_version(workspace.database, name, registry.versions(workspace.database)[name])
    undo = "If that is so, use scorewatch rollback."
    if is_above_ceiling(version, workspace.settings):
        log.warning(
            "The Gini of %s is above the ceiling, so it may read facts from after scoring. %s", name, undo
        )
    elif version.suspects:
        log.warning("%s %s", flattered(name, version.suspects), undo)


@dataclass(frozen=True)
class Decider:
    database: Database
    by: str
    reason: str

    def promote(self, version: str, effective: str | None) -> Decision:
        changes = [each for each in registry.decisions(self.database) if each.action != "reject"]
        if changes and (changes[-1].action, changes[-1].version) == ("promote", version):
            if effective in (None, changes[-1].effective):
                return changes[-1]
            raise SettingsError(f"{version} has already been promoted, from {changes[-1].effective}.")
        earlier = [each for each in changes if (each.action, each.version) == ("promote", version)]
        if earlier and version not in registry.succession(self.database):
            is_override = earlier[0].override
        else:
            is_override = version != self._awaiting(version).recommended
        start = Month.parse(effective) if effective else self._next_month
        if start < self._next_month:
            raise SettingsError(
                f"Months up to {self._next_month - 1} have been reported, and their results do not change. "
                f"The earliest effective month is {self._next_month}."
            )
        return self._record("promote", version, start, is_override)

    def reject(self, version: str) -> Decision:
        for decision in registry.decisions(self.database):
            if (decision.action, decision.version) == ("reject", version):
                return decision
        is_override = version == self._awaiting(version).recommended
        return self._record("reject", version, self._next_month, is_override)

    def rollback(self) -> Decision:
        for last in registry.decisions(self.database)[-1:]:
            # The same words again are the same command repeated, not a step further back.
            if (last.action, last.by, last.reason) == ("rollback", self.by, self.reason):
                return last
        succession = registry.succession(self.database)
        if len(succession) < 2:
            raise SettingsError(f"There is nothing to roll back to: {succession[0]} is the first champion.")
        return self._record("rollback", succession[-2], self._next_month, is_override=False)

    @property
    def _next_month(self) -> Month:
        if entries := ledger.entries(self.database):
            return max(entries) + 1
        # Every result has been withdrawn, so the decision holds for whatever is run next.
        return min((each.month for each in current_snapshots(self.database)), default=Month.of(1900, 1))

    def _awaiting(self, version: str) -> ledger.Undecided:
        known = registry.versions(self.database)
        if version not in known:
            raise SettingsError(f'There is no version "{version}". Stored: {", ".join(known) or "none"}.')
        waiting = registry.undecided(self.database, ledger.entries(self.database).values())
        if not waiting or version not in (waiting.challenger, waiting.recalibrated):
            instead = f"{waiting.challenger} is." if waiting else "Build one with scorewatch refresh."
            raise SettingsError(f"{version} is not the challenger that awaits a decision. {instead}")
        return waiting

    def _record(self, action: Action, version: str, effective: Month, is_override: bool) -> Decision:
        decision = Decision(
            action=action,
            version=version,
            effective=str(effective),
            by=self.by,
            reason=self.reason,
            override=is_override,
        )
        registry.record_decision(self.database, decision)
        return decision
