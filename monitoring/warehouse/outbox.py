"""Emails, kept until they are delivered, so that an outage loses none and a rerun repeats none."""

from monitoring.warehouse.database import Database, Row, now


def find(database: Database, key: str) -> Row | None:
    return next(iter(database.select("outbox", key=key)), None)


def add(database: Database, key: str, message: bytes, sender: str, recipients: list[str]) -> None:
    database.insert("outbox", key=key, message=message, sender=sender, waiting=recipients, queued=False)


def queue(database: Database, key: str) -> None:
    database.update("outbox", {"queued": True}, key=key, queued=False)


def unsent(database: Database) -> list[Row]:
    return sorted(
        (row for row in database.select("outbox", queued=True, sent_at=None) if row["waiting"]),
        key=lambda row: row["key"],
    )


def record_attempt(database: Database, key: str, waiting: list[str], error: str | None) -> None:
    changes = {"waiting": waiting, "last_error": error, "sent_at": None if waiting else now()}
    database.update("outbox", changes, key=key)
