"""Stored results: every revision of every month."""

from dataclasses import dataclass
from typing import Literal

from monitoring.months import Month
from monitoring.results import Document, Status, from_document, to_document
from monitoring.version import VERSION
from monitoring.warehouse import audit
from monitoring.warehouse.database import Database, Row
from monitoring.warehouse.seals import result_seals
from monitoring.warehouse.snapshots import Snapshot, current_snapshots, signature, visible_at

Recommendation = Literal["promote", "recalibrate", "keep"]
RefreshCause = Literal["floor", "schedule", "request"]
RefreshState = Literal["not_due", "waiting", "pending", "done", "failed"]


@dataclass(frozen=True, kw_only=True)
class RefreshSummary:
    challenger: str
    recalibrated: str | None
    recommendation: Recommendation

    @property
    def recommended(self) -> str | None:
        """The version to promote. None if the champion should be kept."""
        return {"promote": self.challenger, "recalibrate": self.recalibrated}.get(self.recommendation)


@dataclass(frozen=True, kw_only=True)
class Undecided(RefreshSummary):
    """A month's refresh that awaits a decision."""

    month: str


@dataclass(frozen=True, kw_only=True)
class Trigger:
    state: RefreshState
    cause: RefreshCause | None = None
    # Set only while it is waiting.
    next_month: str | None = None
    error: str | None = None
    # From an earlier month.
    undecided: Undecided | None = None


@dataclass(frozen=True, kw_only=True)
class MonthSummary:
    """A result without its bulky figures."""

    month: str
    rules: int = 1
    champion: str | None
    status: Status
    gini: float | None
    gini_low: float | None
    gini_high: float | None
    floor: float
    psi: float | None
    checks: dict[str, Status]
    trigger: Trigger
    refresh: RefreshSummary | None


@dataclass(frozen=True)
class Entry:
    """One revision of a month."""

    month: Month
    revision: int
    loads: list[str]
    published: bool
    summary: MonthSummary

    @property
    def refresh_state(self) -> RefreshState:
        return self.summary.trigger.state

    def is_stale(self, snapshots: list[Snapshot]) -> bool:
        """Whether a snapshot that it should rest on has arrived or been replaced since."""
        return self.loads != signature(visible_at(snapshots, self.month))


def revisions(database: Database, **equal: object) -> list[Entry]:
    rows = database.select("results", "month, revision, loads, published, summary", **equal)
    return [
        Entry(
            Month.parse(row["month"]),
            row["revision"],
            row["loads"],
            row["published"],
            from_document(MonthSummary, row["summary"]),
        )
        for row in sorted(rows, key=lambda row: (row["month"], row["revision"]))
    ]


def entries(database: Database) -> dict[Month, Entry]:
    """The latest revision of each month that has been run, oldest first."""
    return {entry.month: entry for entry in revisions(database)}


def entry(database: Database, month: Month) -> Entry:
    """The latest revision of a month that has been run."""
    return revisions(database, month=str(month))[-1]


def stale_months(database: Database) -> list[Month]:
    snapshots = current_snapshots(database)
    return [month for month, entry in entries(database).items() if entry.is_stale(snapshots)]


def document(database: Database, month: Month, revision: int) -> Document:
    return database.select("results", "document", month=str(month), revision=revision)[0]["document"]


def settings_of(database: Database, entry: Entry) -> Document:
    """Those that the revision was measured with, as they were dumped."""
    return document(database, entry.month, entry.revision)["provenance"]["settings"]


def add_result(
    database: Database, revision: int, loads: list[str], summary: MonthSummary, document: Document
) -> None:
    event, did = ("run", "Measured") if revision == 1 else ("restatement", "Restated")
    with database.transaction():
        database.insert(
            "results", month=summary.month, revision=revision, loads=loads, **_content(summary, document)
        )
        _audit(database, event, f"{did} {summary.month}: {summary.status}.", summary.month, revision)


def amend_result(database: Database, revision: int, summary: MonthSummary, document: Document) -> None:
    """Complete a result with its refresh."""
    month, refresh = summary.month, summary.refresh
    outcome = f"built {refresh.challenger}, and recommends: {refresh.recommendation}" if refresh else "failed"
    with database.transaction():
        database.update("results", _content(summary, document), month=month, revision=revision)
        _audit(database, "refresh", f"The refresh for {month} {outcome}.", month, revision)


def mark_published(database: Database, month: Month, revision: int) -> None:
    database.update("results", {"published": True}, month=str(month), revision=revision, published=False)


def _audit(database: Database, event: str, summary: str, month: str, revision: int) -> None:
    detail = {"month": month, "revision": revision, "scorewatch": VERSION}
    audit.record(database, event, summary, detail, result_seals(database, month, revision))


def _content(summary: MonthSummary, document: Document) -> Row:
    return {"document": document, "summary": to_document(summary), "published": False}
