"""Stored results: every revision of every month."""

from dataclasses import dataclass

from monitoring.months import Month
from monitoring.results import Figures
from monitoring.version import VERSION
from monitoring.warehouse import audit
from monitoring.warehouse.database import Database
from monitoring.warehouse.seals import result_seals
from monitoring.warehouse.snapshots import Snapshot, current_snapshots, signature, visible_at


@dataclass(frozen=True)
class Entry:
    """A month's latest revision, without its bulky figures."""

    month: Month
    revision: int
    loads: list[str]
    published: bool
    summary: Figures

    @property
    def refresh_state(self) -> str:
        return self.summary["trigger"]["state"]

    def is_stale(self, snapshots: list[Snapshot]) -> bool:
        """Whether a snapshot that it should rest on has arrived or been replaced since."""
        return self.loads != signature(visible_at(snapshots, self.month))


def entries(database: Database) -> dict[Month, Entry]:
    """The months that have been run, oldest first."""
    rows = database.select("results", "month, revision, loads, published, summary")
    ordered = sorted(rows, key=lambda row: (row["month"], row["revision"]))
    return {entry.month: entry for entry in (Entry(Month.parse(row.pop("month")), **row) for row in ordered)}


def stale_months(database: Database) -> list[Month]:
    snapshots = current_snapshots(database)
    return [month for month, entry in entries(database).items() if entry.is_stale(snapshots)]


def result(database: Database, month: Month, revision: int) -> Figures:
    return database.select("results", "document", month=str(month), revision=revision)[0]["document"]


def add_result(database: Database, month: Month, revision: int, loads: list[str], document: Figures) -> None:
    event, did = ("run", "Measured") if revision == 1 else ("restatement", "Restated")
    with database.transaction():
        database.insert("results", month=str(month), revision=revision, loads=loads, **_content(document))
        _audit(database, event, f"{did} {month}: {document['status']}.", month, revision)


def amend_result(database: Database, month: Month, revision: int, document: Figures) -> None:
    """Complete a result with its refresh."""
    refresh = document["refresh"]
    outcome = (
        f"built {refresh['challenger']}, and recommends: {refresh['recommendation']}" if refresh else "failed"
    )
    with database.transaction():
        database.update("results", _content(document), month=str(month), revision=revision)
        _audit(database, "refresh", f"The refresh for {month} {outcome}.", month, revision)


def _audit(database: Database, event: str, summary: str, month: Month, revision: int) -> None:
    detail = {"month": str(month), "revision": revision, "scorewatch": VERSION}
    audit.record(database, event, summary, detail, result_seals(database, str(month), revision))


def mark_published(database: Database, month: Month, revision: int) -> None:
    database.update("results", {"published": True}, month=str(month), revision=revision, published=False)


def _content(document: Figures) -> Figures:
    refresh, ranking = document["refresh"], document["discrimination"]
    summary = {
        "month": document["month"],
        "champion": document["champion"],
        "status": document["status"],
        **{key: ranking[key] for key in ("gini", "gini_low", "gini_high", "floor")},
        "psi": document["stability"]["score"]["psi"],
        "checks": document["checks"],
        "trigger": document["trigger"],
        "refresh": refresh
        and {key: refresh[key] for key in ("challenger", "recalibrated", "recommendation")},
    }
    return {"document": document, "summary": summary, "published": False}
