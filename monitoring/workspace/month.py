"""One month, from stored snapshots to a stored result. Each step commits whole, and can be repeated."""

import functools
import logging
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from monitoring.challenger.challenge import Challenge
from monitoring.challenger.result import Refresh
from monitoring.challenger.trigger import trigger
from monitoring.checks import all_checks, discrimination
from monitoring.checks.assessment import Assessment, assess_month
from monitoring.checks.check import Check
from monitoring.checks.colours import RULES
from monitoring.checks.samples import MonthSamples
from monitoring.errors import InputError, ScorewatchError, SettingsError
from monitoring.month_result import MonthResult
from monitoring.months import Month, in_words
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.version import Version, distrusted_cohorts, save_version
from monitoring.results import Document, Note, to_document
from monitoring.warehouse import ledger, registry
from monitoring.warehouse.ledger import Trigger
from monitoring.warehouse.snapshots import current_snapshots, signature
from monitoring.workspace.champion import version_at
from monitoring.workspace.due import runnable_months
from monitoring.workspace.faults import MACHINE_FAULTS
from monitoring.workspace.provenance import provenance, reading_warnings, require_columns
from monitoring.workspace.restatement import baseline_warnings, restatement
from monitoring.workspace.settings_changes import changed_settings
from monitoring.workspace.workspace import Workspace

log = logging.getLogger(__name__)

SETTLED = "The challenger and its test are as first reported, since it is no longer open."


class MonthJob:
    """`first` is v1 as a stored result had it. A backtest gives the cohorts that are `distrusted`."""

    def __init__(
        self,
        workspace: Workspace,
        month: Month,
        first: Version | None = None,
        distrusted: tuple[Month, ...] | None = None,
    ) -> None:
        self.workspace, self.month = workspace, month
        self.database, self.settings = workspace.database, workspace.settings
        self._timeline = registry.timeline(self.database)
        self._distrusted = (
            distrusted_cohorts(self.database, month)
            if distrusted is None
            else tuple(each for each in distrusted if each <= month)
        )
        self._versions = {first.version: first} if first else {}

    @functools.cached_property
    def portfolio(self) -> Portfolio:
        return self.workspace.portfolio(self.month, distrusted=self._distrusted)

    def version(self, name: str) -> Version:
        if name not in self._versions:
            self._versions[name] = version_at(self.workspace, name, self.month)
        return self._versions[name]

    def champion_in(self, month: Month) -> Version:
        return self.version(self._timeline.champion(month))

    def samples(self, in_shadow: str | None = None) -> MonthSamples:
        return MonthSamples(self.portfolio, self.champion_in, self.version(in_shadow) if in_shadow else None)

    def assess(self, checks: Iterable[Check[Any]], in_shadow: str | None = None) -> Assessment:
        return assess_month(self.samples(in_shadow), checks)

    def challenge(self) -> Challenge:
        return Challenge(self.portfolio, self.champion_in(self.month), self.workspace.folder)

    @property
    def entry(self) -> ledger.Entry:
        return ledger.entry(self.database, self.month)

    @property
    def document(self) -> Document:
        """The result exactly as it is stored."""
        return ledger.document(self.database, self.month, self.entry.revision)

    @property
    def result(self) -> MonthResult:
        return MonthResult.from_document(self.document)

    def measure(self, restate: bool = False) -> None:
        """Measure and judge the month. A stored result stands until its snapshots change, or `restate` is asked."""
        entries = ledger.entries(self.database)
        previous = entries.get(self.month)
        if previous and self._stands(previous, restate):
            return
        require_runnable(self.workspace, self.month)
        require_columns(self.workspace, self.month)
        result = self._measured([entry for entry in entries.values() if entry.month < self.month])
        loads = signature(list(self.portfolio.calendar.snapshots))
        if previous:
            result = self._restated(result, previous, loads)
        revision = previous.revision + 1 if previous else 1
        ledger.add_result(self.database, revision, loads, result.summary(), result.to_document())

    def refresh_if_due(self) -> None:
        """A refresh that fails must not hold up the pack or the alert, so its fault is recorded in them."""
        if self.entry.refresh_state != "pending":
            return
        try:
            self.refresh()
        except MACHINE_FAULTS:
            raise
        except Exception as error:
            expected = isinstance(error, ScorewatchError)
            cause = str(error) if expected else f"{type(error).__name__}: {error}"
            log.warning("The refresh for %s failed: %s", self.month, cause, exc_info=not expected)
            self.fail_refresh(cause)

    def refresh(self) -> None:
        """Build the month's challenger, unless it has one."""
        summary = self.entry.summary
        if summary.refresh:
            return
        refresh, built = self.challenge().run()
        done = Trigger(
            state="done", cause=summary.trigger.cause or "request", undecided=summary.trigger.undecided
        )
        with self.database.transaction():
            for each in built:
                save_version(self.database, each.version, each.population)
            self._amend(done, refresh)

    def fail_refresh(self, cause: str) -> None:
        self._amend(replace(self.entry.summary.trigger, state="failed", error=cause), None)

    def _amend(self, due: Trigger, refresh: Refresh | None) -> None:
        """The rest stays exactly as it was stored, which may have been by an earlier release."""
        document = self.document | to_document({"trigger": due, "refresh": refresh})
        ledger.amend_result(
            self.database, self.entry.revision, MonthResult.from_document(document).summary(), document
        )

    def _stands(self, entry: ledger.Entry, restate: bool) -> bool:
        if entry.is_stale(current_snapshots(self.database)):
            return False
        changed = list(changed_settings(ledger.settings_of(self.database, entry), self.settings))
        changed += ["the colour rules"] * (entry.summary.rules < RULES)
        if changed and not restate:
            said = "%s stands as reported, though %s changed since. To measure it again, use: %s"
            log.warning(
                said, self.month, ", ".join(changed), f"scorewatch run --month {self.month} --restate"
            )
        return not (changed and restate)

    def _measured(self, earlier: list[ledger.Entry]) -> MonthResult:
        champion, undecided = self.champion_in(self.month), registry.undecided(self.database, earlier)
        assessed = self.assess(all_checks(), undecided.challenger if undecided else None)
        gini = assessed.results.required(discrimination.CHECK).gini
        refreshed = [entry.month for entry in earlier if entry.refresh_state in ("pending", "done")]
        # A challenger built now would be superseded by a later month's, and could never be decided.
        refreshed += [month for month in registry.challenged_months(self.database) if month > self.month]
        since = earlier[0].month if earlier else self.month
        due = trigger(self.month, gini, max(refreshed, default=None), since, self.settings.policy)
        warnings = reading_warnings(self.workspace, self.month) + baseline_warnings(champion, self.portfolio)
        first = self.version(registry.FIRST_VERSION)
        return MonthResult(
            name=self.settings.name,
            simulated=self.settings.simulated,
            month=str(self.month),
            champion=None if champion.model.unfitted_reason else champion.version,
            rules=assessed.rules,
            status=assessed.status,
            checks=assessed.colours,
            figures=assessed.results,
            warnings=list(map(Note.plain, assessed.warnings + warnings)),
            trigger=replace(due, undecided=undecided),
            decisions=registry.bearing_on(self.database, self.month),
            provenance=provenance(self.portfolio, champion, first, earlier[-1] if earlier else None),
        )

    def _restated(self, result: MonthResult, previous: ledger.Entry, loads: list[str]) -> MonthResult:
        result = replace(result, restatement=restatement(self.database, previous, loads, self.settings))
        waiting = registry.undecided(self.database, ledger.entries(self.database).values())
        if previous.summary.refresh and not (waiting and waiting.month == str(self.month)):
            # A challenger that was decided or superseded is history, and is not built again.
            warnings = [*result.warnings, Note.plain(SETTLED)]
            return replace(
                result, trigger=previous.summary.trigger, refresh=self.result.refresh, warnings=warnings
            )
        if result.trigger and previous.summary.trigger.cause == "request":
            # One that was asked for, and is still open, is built again from the corrected figures.
            return replace(
                result, trigger=replace(result.trigger, state="pending", cause="request", next_month=None)
            )
        return result


def require_runnable(workspace: Workspace, month: Month) -> None:
    last = workspace.settings.development.last
    if month < last:
        raise SettingsError(
            f"{month} is before the development sample ends. The first month to run is {last}."
        )
    if month not in (months := runnable_months(workspace)):
        stored = f"These can be run: {in_words(months)}." if months else "Ingest one first."
        raise InputError(f"No snapshot is stored for {month}. {stored}")
