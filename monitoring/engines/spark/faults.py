"""Spark's failures, in plain words."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from monitoring.errors import EngineError, SourceError, TemporaryError


class SparkFailure(EngineError, TemporaryError):
    """A lost executor, say, or too little memory."""


_UNREADABLE = (
    "PATH_NOT_FOUND|TABLE_OR_VIEW_NOT_FOUND|SCHEMA_NOT_FOUND|UNABLE_TO_INFER_SCHEMA|CANNOT_MERGE_SCHEMAS|"
    "CANNOT_READ_FILE_FOOTER|FAILED_READ_FILE.(?!NO_HINT)|PARQUET_TYPE|not a Parquet file|READ_ANCIENT_DATETIME|"
    "FileNotFoundException|UnsupportedFileSystemException|AccessControlException|AccessDeniedException|"
    "ParquetDecodingException|can not read class org.apache.parquet|Conflicting directory|CONFLICTING_"
)


@contextmanager
def plain_spark_faults(source: str | None = None) -> Iterator[None]:
    """`source` names what is being opened, if anything is."""
    from py4j.protocol import Py4JError
    from pyspark.errors import AnalysisException, PySparkException
    from pyspark.logger import PySparkLogger

    # It would write each failed query to standard error, as JSON with a Java stack.
    log = PySparkLogger.getLogger("SQLQueryContextLogger")
    was_disabled = log.disabled
    try:
        log.disabled = True
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=".*pandas.*", module="pyspark")
            yield
    except (Py4JError, PySparkException, ConnectionError) as error:
        text, is_lasting = _text(error), isinstance(error, AnalysisException)
        if re.search(_UNREADABLE, text) or (source and is_lasting):
            raise SourceError(f"Spark cannot read {source or 'a source'}: {_cause(text)}") from None
        if is_lasting:
            raise EngineError(f"Spark cannot run one of Scorewatch's queries: {_cause(text)}") from error
        raise SparkFailure(
            f"Spark failed, and the step was undone: {_cause(text)}\n"
            "Check the cluster and its memory, then run the same command again."
        ) from error
    finally:
        log.disabled = was_disabled


def _text(error: Exception) -> str:
    try:
        return str(error)
    except Exception:
        # The message is fetched from Java, which may be what has died.
        return "Java has stopped."


def _cause(text: str) -> str:
    """The first line that names one of Spark's error classes, or else the first that Java wrote."""
    found = re.search(r"\[[A-Z_.]{8,}\] (.*)", text) or re.search(r"^: (.*)", text, re.M)
    line = found[1] if found else text.strip().partition("\n")[0]
    return line.partition(" SQLSTATE")[0][:400].rstrip(". ") + "."
