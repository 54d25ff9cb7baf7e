"""One month, from stored snapshots to a stored result. Each step commits whole, and can be repeated."""

import functools
import logging

from monitoring.errors import InputError, ScorewatchError, SettingsError
from monitoring.measure.month import cohort_states, measure_month
from monitoring.measure.shadow import measure_shadow
from monitoring.models.external import Unfitted
from monitoring.months import Month, in_words
from monitoring.policy.colours import judge
from monitoring.policy.trigger import trigger
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.version import Version, save_version
from monitoring.refresh.challenge import Challenge
from monitoring.results import RESULT_FORMAT, Figures, rounded
from monitoring.warehouse import ledger, registry
from monitoring.warehouse.snapshots import current_snapshots, signature
from monitoring.workspace.champion import version_at
from monitoring.workspace.provenance import arrivals, data_warnings, provenance
from monitoring.workspace.restatement import baseline_warnings, restatement
from monitoring.workspace.settings_changes import changed_settings
from monitoring.workspace.workspace import MACHINE_FAULTS, Workspace

log = logging.getLogger(__name__)


class MonthJob:
    """`first` is v1 as a stored result had it. `real` is what was decided outside a backtest."""

    def __init__(
        self,
        workspace: Workspace,
        month: Month,
        first: Version | None = None,
        real: registry.Timeline | None = None,
    ) -> None:
        self.workspace, self.month = workspace, month
        self.database, self.settings = workspace.database, workspace.settings
        self._timeline = registry.timeline(self.database)
        self._distrusted = (real or self._timeline).distrusted(month)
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

    def figures(self, undecided: Figures | None) -> Figures:
        """The month's figures with their colours."""
        figures = judge(measure_month(self.portfolio, self.champion_in), self.settings.policy)
        rival = undecided and self.version(undecided["challenger"])
        return figures | {
            "shadow": measure_shadow(self.portfolio, self.champion_in(self.month), rival) if rival else None
        }

    @property
    def entry(self) -> ledger.Entry:
        return ledger.entries(self.database)[self.month]

    @property
    def result(self) -> Figures:
        return ledger.result(self.database, self.month, self.entry.revision)

    def measure(self, restate: bool = False) -> None:
        """Measure and judge the month. A stored result stands until its snapshots change, or `restate` is asked."""
        entries = ledger.entries(self.database)
        previous = entries.get(self.month)
        if previous and not previous.is_stale(current_snapshots(self.database)):
            changed = changed_settings(self.result, self.settings)
            if changed and not restate:
                log.warning(
                    "%s stands as reported, though %s changed since. To measure it again, add --restate.",
                    self.month,
                    ", ".join(changed),
                )
            if not (changed and restate):
                return
        require_runnable(self.workspace, self.month)
        data = arrivals(self.workspace, self.month)
        champion = self.champion_in(self.month)
        loads = signature(list(self.portfolio.calendar.snapshots))
        earlier = [entry for entry in entries.values() if entry.month < self.month]
        undecided = registry.undecided(self.database, earlier)
        figures = self.figures(undecided)
        figures["warnings"] += data_warnings(self.workspace, self.month, data) + baseline_warnings(
            champion, self.portfolio
        )
        first = self.version(registry.FIRST_VERSION)
        document = {
            "format": RESULT_FORMAT,
            "name": self.settings.name,
            "simulated": self.settings.simulated,
            "month": str(self.month),
            "champion": None if isinstance(champion.model, Unfitted) else champion.version,
            **figures,
            "data": data | {"cohorts": cohort_states(self.portfolio, champion)},
            "trigger": self._trigger(figures["discrimination"]["gini"], earlier) | {"undecided": undecided},
            "refresh": None,
            "decisions": registry.bearing_on(self.database, self.month),
            "restatement": restatement(self.database, previous, loads, self.settings) if previous else None,
            "provenance": provenance(
                self.database, self.portfolio, champion, earlier[-1] if earlier else None
            )
            | {"baseline_as_of": None if isinstance(first.model, Unfitted) else str(first.as_of)},
        }
        if previous and self._has_settled_refresh(previous):
            document |= {key: self.result[key] for key in ("trigger", "refresh")}
            document["warnings"].append(
                "The challenger and its test are as first reported, since it is no longer open."
            )
        elif previous and previous.summary["trigger"]["cause"] == "request":
            # A challenger that was asked for, and is still open, is built again from the corrected figures.
            document["trigger"] |= {"state": "pending", "cause": "request", "next_month": None}
        ledger.add_result(
            self.database, self.month, previous.revision + 1 if previous else 1, loads, rounded(document)
        )

    def _has_settled_refresh(self, entry: ledger.Entry) -> bool:
        """A challenger that was decided or superseded is history, and a restatement does not build it again."""
        waiting = registry.undecided(self.database, ledger.entries(self.database).values())
        return bool(entry.summary["refresh"]) and not (waiting and waiting["month"] == str(entry.month))

    def _trigger(self, gini: float | None, earlier: list[ledger.Entry]) -> Figures:
        refreshed = [entry.month for entry in earlier if entry.refresh_state in ("pending", "done")]
        since = earlier[0].month if earlier else self.month
        return trigger(self.month, gini, max(refreshed, default=None), since, self.settings.policy)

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
            result = self.result
            result["trigger"] |= {"state": "failed", "error": cause}
            ledger.amend_result(self.database, self.month, self.entry.revision, result)

    def refresh(self) -> None:
        """Build the month's challenger, unless it has one."""
        result = self.result
        if result["refresh"]:
            return
        figures, built = Challenge(self.workspace, self.portfolio, self.champion_in(self.month)).run()
        cause = result["trigger"]["cause"] or "request"
        result["trigger"] |= {"state": "done", "cause": cause, "next_month": None, "error": None}
        result["refresh"] = rounded(figures)
        with self.database.transaction():
            for each in built:
                save_version(self.database, each.version, each.population)
            ledger.amend_result(self.database, self.month, self.entry.revision, result)


def runnable_months(workspace: Workspace) -> list[Month]:
    """The stored months, from the development sample's last on."""
    first, months = workspace.settings.development.last, []
    for snapshot in current_snapshots(workspace.database):
        months += first.through(snapshot.month) if snapshot.is_history else [snapshot.month]
    return [month for month in months if month >= first]


def require_runnable(workspace: Workspace, month: Month) -> None:
    last = workspace.settings.development.last
    if month < last:
        raise SettingsError(
            f"{month} is before the development sample ends. The first month to run is {last}."
        )
    if month not in (months := runnable_months(workspace)):
        stored = f"These can be run: {in_words(months)}." if months else "Ingest one first."
        raise InputError(f"No snapshot is stored for {month}. {stored}")
