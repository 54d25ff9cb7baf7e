"""Where a source is: Parquet on this machine, Parquet at a URI, or a table."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from monitoring.engines.spark.faults import plain_spark_faults
from monitoring.errors import InputError, SourceError
from monitoring.files import files_in, is_parquet
from monitoring.intake.folders import is_within_table, paths_around, require_plain_parquet
from monitoring.warehouse.seals import digest

TABLE = "table:"
_URI = re.compile(r"[a-z][a-z0-9+.-]+:/", re.I)


@dataclass(frozen=True)
class Address:
    """A path inside the workspace is kept relative to it, so that the workspace can be moved."""

    text: str
    folder: Path

    @classmethod
    def of(cls, given: Any, folder: Path) -> "Address":
        text = str(given)
        if re.match(r"[^/]+://[^/]*:[^/]*@", text) or (_URI.match(text) and re.search(r"\?.*=", text)):
            raise InputError(
                "A source's address goes into the audit trail, so it cannot hold a password or key."
            )
        if text.startswith(TABLE) or _URI.match(text):
            return cls(text.rstrip("/"), folder)
        path = Path(text).parent.resolve() / Path(text).name
        inside = path.is_relative_to(folder.resolve())
        return cls(f"./{path.relative_to(folder.resolve())}" if inside else str(path), folder)

    @property
    def name(self) -> str:
        return self.text.removeprefix(TABLE) if self.is_table else self.text.rpartition("/")[2]

    @property
    def is_table(self) -> bool:
        return self.text.startswith(TABLE)

    @property
    def path(self) -> Path | None:
        return None if self.is_table or _URI.match(self.text) else self.folder / self.text

    def read(self, session: Any) -> Any:
        with plain_spark_faults(self.name):
            if self.is_table:
                return session.table(self.name)
            self._require_parquet()
            # Hadoop takes these characters for wildcards.
            where = "file:" + re.sub(r"([*?\[\]{}\\])", r"\\\1", str(self.path)) if self.path else self.text
            is_one_file = bool(self.path and self.path.is_file())
            return session.read.option("mergeSchema", not is_one_file).parquet(where)

    def listing(self, session: Any) -> str | None:
        """While this stays the same, no file has been touched. A table's rows can change without a trace."""
        if self.is_table:
            return None
        if self.path:
            statuses = [(str(each), each.stat()) for each in files_in(self.path)]
            return digest(
                [(name, each.st_size, each.st_mtime_ns, each.st_ctime_ns) for name, each in statuses]
            )
        return digest(sorted(self._remote_files(session, self.text)))

    def require_plain(self, session: Any) -> None:
        """Refuses the folder of a table that keeps a log of which of its files count."""
        if self.path and self.path.is_dir():
            require_plain_parquet(self.name, paths_around(self.path))
        elif not (self.path or self.is_table):
            patterns, folder = [self.text], self.text
            while is_within_table(folder.rpartition("/")[2]):
                folder = folder.rpartition("/")[0]
                patterns.append(f"{folder}/{{_delta_log,.hoodie,metadata}}")
            found = (each for pattern in patterns for each in self._remote_files(session, pattern))
            require_plain_parquet(self.name, (path for path, _, _ in found))

    def _remote_files(self, session: Any, text: str) -> list[tuple[str, int, int]]:
        with plain_spark_faults(self.name):
            pattern = session._jvm.org.apache.hadoop.fs.Path(text)
            system = pattern.getFileSystem(session._jsparkSession.sessionState().newHadoopConf())
            found, waiting = [], list(system.globStatus(pattern) or [])
            while waiting:
                each = waiting.pop()
                if each.isDirectory():
                    waiting += system.listStatus(each.getPath())
                else:
                    found.append((each.getPath().toString(), each.getLen(), each.getModificationTime()))
        return found

    def _require_parquet(self) -> None:
        if self.path and not self.path.exists():
            raise SourceError(f"There is no file or folder {self.path}. A table is written {TABLE}NAME.")
        if self.path and self.path.is_file() and not is_parquet(self.path):
            raise SourceError(f"{self.name} is not Parquet. Spark reads only Parquet and tables.")
