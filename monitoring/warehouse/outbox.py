"""Emails, kept until they are delivered, so that an outage loses none and a rerun repeats none."""

from monitoring.warehouse.database import Database, Row, now


def find(database: Database, key: str) -> Row | None:
    return next(iter(database.select("outbox", key=key)), None)


def listed(database: Database) -> list[Row]:
    """Every email without its bulky message, oldest first."""
    return sorted(database.select("outbox", "* exclude (message)"), key=lambda row: row["sequence"])


def put(database: Database, key: str, message: bytes, sender: str, recipients: list[str]) -> None:
    """Store a draft, which another may replace until it is queued."""
    draft = {"message": message, "sender": sender, "recipients": recipients, "waiting": recipients}
    keys = [row["key"] for row in database.select("outbox", "key")]
    if key in keys:
        database.update("outbox", draft, key=key, queued=False)
    else:
        database.insert("outbox", key=key, sequence=len(keys) + 1, queued=False, **draft)


def queue(database: Database, key: str) -> None:
    database.update("outbox", {"queued": True}, key=key, queued=False)


def unsent(database: Database) -> list[Row]:
    """Those still to be tried, oldest first."""
    rows = database.select("outbox", queued=True, sent_at=None)
    return sorted((row for row in rows if row["waiting"]), key=lambda row: row["sequence"])


def record_attempt(
    database: Database, mail: Row, waiting: list[str], refused: dict[str, str], error: str | None
) -> None:
    """`waiting` are tried again and `refused` are not. Every other recipient has the message."""
    refused = mail["refused"] | refused
    is_sent = not waiting and len(refused) < len(mail["recipients"])
    changes = {
        "waiting": waiting,
        "refused": refused,
        "last_error": error,
        "sent_at": now() if is_sent else None,
    }
    database.update("outbox", changes, key=mail["key"])
