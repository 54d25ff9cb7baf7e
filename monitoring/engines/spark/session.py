"""A Spark session of Scorewatch's own, on a cluster that it starts or is lent."""

import importlib.util
import os
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from monitoring.engines.spark.faults import plain_spark_faults
from monitoring.errors import EngineError, SettingsError
from monitoring.settings.spark import master_url

# What the translation relies on, whatever the cluster's defaults.
MEANING = {
    "spark.sql.ansi.enabled": "true",
    "spark.sql.ansi.doubleQuotedIdentifiers": "false",
    "spark.sql.ansi.enforceReservedKeywords": "false",
    "spark.sql.caseSensitive": "false",
    "spark.sql.files.ignoreCorruptFiles": "false",
    "spark.sql.files.ignoreMissingFiles": "false",
    "spark.sql.groupByAliases": "true",
    "spark.sql.groupByOrdinal": "true",
    "spark.sql.orderByOrdinal": "true",
    "spark.sql.parser.escapedStringLiterals": "false",
    "spark.sql.parser.quotedRegexColumnNames": "false",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.variable.substitute": "false",
    # pandas writes times in nanoseconds, which Spark otherwise refuses.
    "spark.sql.legacy.parquet.nanosAsLong": "true",
}
# A scorecard makes a long plan, and these are the steps that take longest over one.
SPEED = {
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.maxPlanStringLength": "2000",
    "spark.sql.ui.explainMode": "simple",
    "spark.sql.optimizer.canChangeCachedPlanOutputPartitioning": "true",
}
_QUIET = {"spark.app.name": "scorewatch", "spark.ui.showConsoleProgress": "false", "spark.log.level": "OFF"}
_ONE_MACHINE = {
    "spark.ui.enabled": "false",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.sql.shuffle.partitions": str(2 * (os.cpu_count() or 1)),
}


def check_choice(spark: Any) -> None:
    """Before anything is started: `spark` is a master URL or a session."""
    if isinstance(spark, str):
        try:
            master_url(spark)
        except ValueError as error:
            raise SettingsError(f"spark: {error}") from None
    elif not hasattr(type(spark), "sparkContext") or ".connect." in type(spark).__module__:
        raise SettingsError(
            f"spark must be a master URL or a classic SparkSession, but is a {type(spark).__module__}."
            f"{type(spark).__name__}. Spark Connect is not supported."
        )


@contextmanager
def own_session(spark: Any, options: Mapping[str, Any]) -> Iterator[Any]:
    """A clone, which sees the lender's tables and views, but whose own views and settings nobody else sees."""
    require_extra()
    from pyspark.sql import SparkSession

    with cluster(spark, options) as lent:
        with plain_spark_faults():
            session = SparkSession(lent.sparkContext, lent._jsparkSession.cloneSession())
            chosen = {key: value for key, value in SPEED.items() if key not in options}
            for key, value in (chosen | MEANING).items():
                session.conf.set(key, value)
        yield session


@contextmanager
def cluster(spark: Any, options: Mapping[str, Any]) -> Iterator[Any]:
    """Only a session that is started here is stopped here."""
    from pyspark import SparkContext
    from pyspark.sql import SparkSession

    running = SparkContext._active_spark_context
    if not isinstance(spark, str):
        if spark.sparkContext._jsc is None:
            raise EngineError("The SparkSession that was given has been stopped.")
        yield spark
    elif running is None:
        session = _start(spark, options)
        try:
            yield session
        finally:
            with suppress(Exception):
                session.stop()
    elif running.master == spark:
        yield SparkSession.getActiveSession() or SparkSession(running)
    else:
        raise EngineError(
            f"This process already runs Spark on {running.master}, so it cannot use {spark} too. "
            "Pass that session as spark=, or stop it first."
        )


@contextmanager
def active_session_kept(session: Any) -> Iterator[None]:
    """Making a DataFrame makes its session the active one, which the lender's own code would then be handed."""
    python, java = type(session), getattr(session._jvm, "org.apache.spark.sql.classic.SparkSession")
    in_python, in_java = python._activeSession, java.getActiveSession()
    try:
        yield
    finally:
        python._activeSession = in_python
        if in_java.isDefined():
            java.setActiveSession(in_java.get())
        else:
            java.clearActiveSession()


def require_extra() -> None:
    if lacking := [name for name in ("pyspark", "sqlglot") if not importlib.util.find_spec(name)]:
        raise EngineError(
            f'The Spark engine needs {" and ".join(lacking)}. Install the extra, in a clone: pip install ".[spark]".'
        )


def _start(master: str, options: Mapping[str, Any]) -> Any:
    from pyspark import SparkConf, SparkContext
    from pyspark.errors import IllegalArgumentException, PySparkRuntimeError
    from pyspark.java_gateway import launch_gateway
    from pyspark.sql import SparkSession

    home = os.environ.get("JAVA_HOME")
    if not shutil.which(Path(home, "bin", "java") if home else "java"):
        where = f"in JAVA_HOME ({home})" if home else "on the PATH"
        raise EngineError(
            f"Spark needs Java 17 or later, and there is none {where}. Install it, or set JAVA_HOME."
        )
    is_local = master.startswith("local")
    given = {
        key: str(value).lower() if isinstance(value, bool) else str(value) for key, value in options.items()
    }
    pairs = list((_QUIET | (_ONE_MACHINE if is_local else {}) | given | {"spark.master": master}).items())
    with plain_spark_faults(), _on_loopback(is_local):
        try:
            # Java would share standard output, which holds the JSON alone.
            gateway = SparkContext._gateway or launch_gateway(
                SparkConf().setAll(pairs), {"stdout": subprocess.DEVNULL}
            )
        except PySparkRuntimeError:
            raise EngineError(
                "Spark could not be started; its own message is above. Check [spark], and that Java is 17 or later."
            ) from None
        try:
            return SparkSession(SparkContext(conf=SparkConf().setAll(pairs), gateway=gateway))
        except IllegalArgumentException as error:
            raise EngineError(f"Spark refuses its options: {str(error).splitlines()[0]}") from None


@contextmanager
def _on_loopback(is_local: bool) -> Iterator[None]:
    """Java reads the address from its environment, as it starts."""
    is_ours = is_local and "SPARK_LOCAL_IP" not in os.environ
    if is_ours:
        os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    try:
        yield
    finally:
        if is_ours:
            del os.environ["SPARK_LOCAL_IP"]
