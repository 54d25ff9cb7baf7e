import pytest

from monitoring.engines.spark.engine import SparkEngine
from monitoring.engines.spark.session import cluster

# The data are small, so compiling queries, and compiling Java twice, would cost more than it saved.
_JAVA = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=256m"
OPTIONS = {
    "spark.sql.shuffle.partitions": 2,
    "spark.sql.codegen.wholeStage": False,
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    "spark.driver.extraJavaOptions": _JAVA,
    "spark.executor.extraJavaOptions": _JAVA,
    "spark.locality.wait": "0",
}


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """Two executors, each a process of its own, on loopback."""
    tables = {"spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("tables"))}
    with cluster("local-cluster[2,1,1024]", OPTIONS | tables) as session:
        yield session


@pytest.fixture
def engine(spark):
    with SparkEngine(spark) as started:
        yield started
