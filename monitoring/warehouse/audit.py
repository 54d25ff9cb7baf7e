"""The audit trail: a hash chain of everything that was done. Each entry commits with the step that it records."""

from collections.abc import Iterator

from monitoring.warehouse.database import Database, Row, now
from monitoring.warehouse.seals import Seals, digest

_HASHED = ("sequence", "happened_at", "event", "summary", "detail", "seals")


def record(database: Database, event: str, summary: str, detail: Row, seals: Seals | None = None) -> None:
    head = database.execute("select sequence, hash from audit order by sequence desc limit 1").fetchall()
    last, previous = head[0] if head else (0, "")
    entry = dict(zip(_HASHED, (last + 1, now(), event, summary, detail, seals or {}), strict=True))
    database.insert("audit", **entry, hash=_chained(entry, previous))


def trail(database: Database, **equal: str) -> list[Row]:
    return sorted(database.select("audit", **equal), key=lambda entry: entry["sequence"])


def broken_links(entries: list[Row]) -> Iterator[str]:
    last, previous = 0, ""
    for entry in entries:
        if entry["sequence"] != last + 1:
            yield f"Audit entry {last + 1} has been removed."
        elif entry["hash"] != _chained(entry, previous):
            yield f"Audit entry {entry['sequence']} ({entry['event']}), or the one before it, has been altered."
        last, previous = entry["sequence"], entry["hash"]


def _chained(entry: Row, previous: str) -> str:
    return digest([previous, *(entry[key] for key in _HASHED)])
