"""Choosing the engine, and what is said when Spark cannot be had."""

import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import monitoring
from monitoring.errors import InputError, ScorewatchError, SettingsError
from monitoring.settings import load_settings
from tests import kit

LOCAL = {"master": "local[1]"}


def command(*arguments, before="", **environment):
    code = f"import sys; {before}\nfrom monitoring.cli import main; sys.exit(main(sys.argv[1:]))"
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(
    "section",
    [
        {"master": "spark://me:hunter2@localhost:7077"},
        {"master": "sc://localhost/;token=hunter2"},
        LOCAL | {"options": {"spark.hadoop.fs.s3a.secret.key": "hunter2"}},
        LOCAL
        | {"options": {"spark.hadoop.javax.jdo.option.ConnectionURL": "jdbc:x://localhost?password=hunter2"}},
    ],
)
def test_a_secret_is_refused_and_not_repeated(tmp_path, section):
    with pytest.raises(SettingsError, match="spark") as refusal:
        load_settings(kit.workspace(tmp_path, kit.TINY, spark=section))
    assert "hunter2" not in str(refusal.value)


def test_the_name_of_a_credentials_provider_is_no_secret(tmp_path):
    options = {"spark.hadoop.fs.s3a.aws.credentials.provider": "a.Class", "spark.executor.cores": 4}
    assert (
        load_settings(kit.workspace(tmp_path, kit.TINY, spark=LOCAL | {"options": options})).spark.options
        == options
    )


def test_an_address_with_a_password_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot hold a password"):
        monitoring.ingest(kit.workspace(tmp_path, kit.TINY, spark=LOCAL), "file://me:hunter2@/loans")


def test_only_a_master_or_a_session_will_do(tmp_path):
    with pytest.raises(SettingsError, match="master URL or a classic SparkSession"):
        monitoring.run(kit.workspace(tmp_path, kit.TINY), spark=True)


def test_a_duckdb_workspace_is_not_run_on_spark(crisis):
    with pytest.raises(ScorewatchError, match="This is a DuckDB workspace"):
        monitoring.run(crisis, spark="local[1]")


def test_a_missing_extra_or_java_is_told_plainly_and_status_needs_neither(tmp_path):
    folder, hidden = kit.workspace(tmp_path, kit.TINY, spark=LOCAL), "sys.modules['pyspark'] = None"
    no_extra = command("ingest", "-w", folder, "table:loans", before=hidden)
    no_java = command("ingest", "-w", folder, "table:loans", JAVA_HOME=str(tmp_path))
    for ended, remedy in ((no_extra, ".[spark]"), (no_java, "Java 17")):
        assert (ended.returncode, ended.stdout) == (1, "")
        assert remedy in ended.stderr and "Traceback" not in ended.stderr
    assert command("status", "-w", folder, before=hidden).returncode == 0


@pytest.mark.slow
def test_the_command_starts_and_stops_its_own_spark_and_prints_only_json(tmp_path):
    rows = pd.DataFrame({"score": range(100), "bad": [int(n < 30 and n % 2) for n in range(100)]})
    file = kit.save(rows, tmp_path / "scored.parquet")
    options = ["--score", "score", "--higher-is", "safer", "--target", "bad", "--json"]
    ended = command("compare", file, file, *options, "--spark", "local[1]")
    assert ended.returncode == 0, ended.stderr
    assert json.loads(ended.stdout)["discrimination"]["bads"] == 15
    assert "Traceback" not in ended.stderr
