"""A folder of Parquet parts, as Spark, Hive and Arrow write one."""

import re
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

from monitoring.errors import InputError, TemporaryError
from monitoring.files import files_in, is_hidden, is_parquet
from monitoring.intake.companions import is_marker, is_paper, is_unfinished

# The value of each partition column, by its heading.
Partition = dict[str, str | None]

_TABLE_FORMATS = {
    "a Delta": re.compile(r"(^|/)_delta_log(/|$)"),
    "an Iceberg": re.compile(r"(^|/)metadata/[^/]*metadata\.json(\.gz)?$"),
    "a Hudi": re.compile(r"(^|/)\.hoodie(/|$|_partition_metadata)"),
}
_NO_VALUE = ("__HIVE_DEFAULT_PARTITION__", "NULL")


def parquet_parts(folder: Path) -> dict[Path, Partition]:
    """Refuses a folder whose parts are not all of its rows, or are more than them."""
    name = folder.resolve().name
    require_plain_parquet(name, paths_around(folder))
    if is_being_written(folder):
        raise TemporaryError(f"{name} is still being written. Try again when it is whole.")
    parts = {}
    for path in files_in(folder):
        inside = path.relative_to(folder)
        if is_hidden(inside):
            continue
        if is_parquet(path):
            pairs = (each.split("=", 1) for each in inside.parent.parts if "=" in each)
            parts[path] = {unquote(key): None if text in _NO_VALUE else unquote(text) for key, text in pairs}
        elif not (is_marker(path) or is_paper(path)):
            raise InputError(
                f"{name} is a folder, and {inside} in it is not Parquet. A folder is read only as the Parquet "
                "parts of one table. Move that file out, or name one file."
            )
    if not parts:
        raise InputError(f"{name} is a folder with no Parquet parts in it. Name a file.")
    if len({tuple(partition) for partition in parts.values()}) > 1:
        raise InputError(
            f"{name}: its parts are not all partitioned by the same columns, so they may come from two exports. "
            "Export it again, to an empty folder."
        )
    return parts


def is_being_written(folder: Path) -> bool:
    # Spark and Hadoop write a folder's parts under _temporary.
    return any(each.name == "_temporary" or is_unfinished(each) for each in folder.rglob("*"))


def is_within_table(name: str) -> bool:
    """Whether a folder of this name may belong to a table whose log lies further up."""
    return "=" in name or name == "data"


def paths_around(folder: Path) -> list[str]:
    """All that is in a folder, and the logs of any table that it is a part of."""
    found, folder = [each.relative_to(folder) for each in folder.rglob("*")], folder.resolve()
    while is_within_table(folder.name):
        folder = folder.parent
        logs = (each for pattern in ("_delta_log", ".hoodie", "metadata/*") for each in folder.glob(pattern))
        found += [each.relative_to(folder) for each in logs]
    return [each.as_posix() for each in found]


def require_plain_parquet(name: str, paths: Iterable[str]) -> None:
    for path in paths:
        for kind in (kind for kind, mark in _TABLE_FORMATS.items() if mark.search(path)):
            raise InputError(
                f"{name} holds {kind} table, or part of one. Its Parquet files may include rows that have since "
                "been deleted or changed, so they are not read. Export the table as plain Parquet or, under Spark, "
                "put it in the catalog and give it as table:NAME."
            )
