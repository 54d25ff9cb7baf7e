"""Digests of what is stored, each under a name for its place. The audit trail keeps them; `verify` redoes them.

Stored digests must hold in every later release, so none may rest on DuckDB's own hash() or on `select *`.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from monitoring.warehouse.database import Database, render

Seals = dict[str, str]

BATCH_ROWS = 100_000
_TEXTS = ("account", "opened", "default_date", "status", "target", "borrower", "product")
_NUMBERS = ("days_past_due", "weight", "balance", "credit_limit", "payment")


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


def result_seals(database: Database, month: str, revision: int) -> Seals:
    stored = database.select("results", "loads, summary, document", month=month, revision=revision)
    return {f"the result for {month}, revision {revision}": digest(stored)}


def model_seals(database: Database, version: str, as_of: str) -> Seals:
    scores = hashlib.sha256()
    for name in ("score", "accounts", "weight", "weight_sq"):
        query = f"select {name} from baseline_scores where version = ? and as_of = ? order by score"
        scores.update(
            database.execute(query, [version, as_of]).fetchnumpy()[name].astype("<f8", copy=False).data
        )
    content = scores.hexdigest()
    document = database.select("models", "document", version=version, as_of=as_of)
    return {f"model {version}, frozen at {as_of}": digest([document, content])}


def decision_seals(database: Database, sequence: int) -> Seals:
    columns = "action, version, effective, decided_by, reason, is_override, decided_at"
    return {f"decision {sequence}": digest(database.select("decisions", columns, sequence=sequence))}


def load_seals(database: Database, load_id: int) -> Seals:
    [load] = database.select("loads", "kind, name, sha256, reading, summary", load_id=load_id)
    snapshots = database.select("snapshots", "month, is_history, accounts, set_aside", load_id=load_id)
    aside = database.select("set_aside", "line, month, account, reason, content", load_id=load_id)
    record = [
        load,
        sorted(snapshots, key=lambda row: row["month"]),
        sorted(aside, key=lambda row: row["line"]),
    ]
    file = f"{load['name']} (load {load_id})"
    rows = _row_digests(database, load_id, sorted(load["reading"]["columns"]))
    return (
        {f"the record of {file}": digest(record)}
        | {f"the rows {f'for {month} ' if month else ''}from {file}": value for month, value in rows.items()}
        | {
            f"the renumbering of {month} in {file}": value
            for month, value in _renumberings(database, load_id)
        }
    )


def withdrawal_seals(database: Database, sequence: int) -> Seals:
    columns = "month, withdrawn_by, reason, withdrawn_at, records"
    return {f"withdrawal {sequence}": digest(database.select("withdrawals", columns, sequence=sequence))}


def every_seal(database: Database) -> Seals:
    seals: Seals = {}
    for table, keys, seal in (
        ("loads", "load_id", load_seals),
        ("models", "version, as_of", model_seals),
        ("results", "month, revision", result_seals),
        ("decisions", "sequence", decision_seals),
        ("withdrawals", "sequence", withdrawal_seals),
    ):
        for row in database.select(table, keys):
            seals |= seal(database, *row.values())
    return seals


def _renumberings(database: Database, load_id: int) -> Iterator[tuple[str, str]]:
    pairs = (
        "select count(*), sum(md5_number_lower(concat_ws(chr(31), number, former))) "
        "from renumberings where table_id = ?"
    )
    for row in database.select("snapshots", "month, renumbered_by", load_id=load_id):
        if tables := row["renumbered_by"]:
            yield (
                row["month"],
                digest([[each, database.execute(pairs, [each]).fetchall()] for each in tables]),
            )


def _row_digests(database: Database, load_id: int, aliases: list[str]) -> Seals:
    """For each month, a count and a sum of one hash a row, so that neither order nor memory matters."""
    import numpy as np

    present = {name.lower() for name in database.columns("snapshot_rows")}
    own = {
        prefix: [a for a in aliases if a.startswith(prefix) and a.lower() in present]
        for prefix in ("cat_", "num_")
    }
    sql = render(
        "warehouse/row_parts",
        load_id=load_id,
        texts=[*_TEXTS, *own["cat_"]],
        numbers=[*_NUMBERS, *own["num_"]],
    )
    totals: dict[str, list[int]] = {}
    for batch in database.connection.sql(sql).to_arrow_reader(BATCH_ROWS):
        hashes = np.zeros(batch.num_rows, dtype=np.uint64)
        for column in batch.columns[1:]:
            # One round of SplitMix64 for each value.
            hashes ^= column.to_numpy().view(np.uint64)
            hashes = (hashes ^ (hashes >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
            hashes = (hashes ^ (hashes >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
            hashes ^= hashes >> np.uint64(31)
        months = batch.column(0).dictionary_encode()
        for position, month in enumerate(months.dictionary.to_pylist()):
            chosen = hashes[months.indices.to_numpy() == position]
            total = totals.setdefault(month, [0, 0])
            total[:] = total[0] + len(chosen), (total[1] + int(chosen.sum())) % 2**64
    return {month: f"{rows}:{total:016x}" for month, (rows, total) in sorted(totals.items())}
