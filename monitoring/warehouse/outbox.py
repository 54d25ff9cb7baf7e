"""Emails, kept until they are delivered, so that an outage loses none and a rerun repeats none."""

from monitoring.warehouse.database import Database, Row, now


def find(database: Database, key: str) -> Row | None:
    return next(iter(database.select("outbox", key=key)), None)


def alerts_of(database: Database, month: str) -> list[Row]:
    """Without their bulky messages, oldest first."""
    rows = database.select("outbox", "* exclude (message)")
    return sorted(
        (row for row in rows if row["key"].startswith(f"{month} ")), key=lambda row: row["sequence"]
    )


def take_alerts(database: Database, revisions: dict[str, int]) -> list[Row]:
    """Each month's from that revision on, so that none is sent and the month's next is not taken for a repeat."""
    taken = [
        mail
        for month, first in revisions.items()
        for mail in alerts_of(database, month)
        if int(mail["key"].split()[-1]) >= first
    ]
    for mail in taken:
        database.execute("delete from outbox where key = ?", [mail["key"]])
    return [mail | {"sent_at": mail["sent_at"] and str(mail["sent_at"])} for mail in taken]


def put(database: Database, key: str, message: bytes, sender: str, recipients: list[str]) -> None:
    """Store a draft, which another may replace until it is queued."""
    draft = {"message": message, "sender": sender, "recipients": recipients, "waiting": recipients}
    keys = {row["key"]: row["sequence"] for row in database.select("outbox", "key, sequence")}
    if key in keys:
        database.update("outbox", draft, key=key, queued=False)
    else:
        database.insert("outbox", key=key, sequence=max(keys.values(), default=0) + 1, queued=False, **draft)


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
