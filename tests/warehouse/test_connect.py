import threading

import duckdb
import pytest

from monitoring import cli
from monitoring.errors import ScorewatchError, TemporaryError
from monitoring.warehouse import connect
from monitoring.warehouse.connect import open_warehouse
from tests import kit


def test_a_failed_step_leaves_nothing(tmp_path):
    with open_warehouse(tmp_path, 1) as database:
        with pytest.raises(ZeroDivisionError), database.transaction():
            database.insert(
                "baseline_scores", version="v1", as_of="2020-01", score=1, accounts=1, weight=1, weight_sq=1
            )
            raise ZeroDivisionError
        assert database.select("baseline_scores") == []


def test_a_second_process_exits_75_when_the_wait_runs_out(tmp_path):
    kit.workspace(tmp_path, kit.TINY, warehouse={"lock_wait_seconds": 0.3})
    with duckdb.connect(tmp_path / "warehouse.duckdb"):
        done = kit.scorewatch("status", "-w", tmp_path)
    assert done.returncode == 75
    assert "in use by another process" in done.stderr


def test_a_second_user_waits_its_turn(tmp_path):
    seen = []

    def second():
        with open_warehouse(tmp_path, 60) as database:
            seen.append(len(database.select("baseline_scores")))

    with open_warehouse(tmp_path, 1) as database:
        thread = threading.Thread(target=second)
        thread.start()
        with pytest.raises(TemporaryError), open_warehouse(tmp_path, 0.3):
            pass
        database.insert(
            "baseline_scores", version="v1", as_of="2020-01", score=1, accounts=1, weight=1, weight_sq=1
        )
    thread.join()
    assert seen == [1]


def test_a_new_migration_is_applied_once_and_an_older_release_then_refuses(tmp_path, monkeypatch):
    with open_warehouse(tmp_path, 1) as database:
        released = len(database.select("schema_version"))
    later = tmp_path / "sql/warehouse/migrations"
    later.mkdir(parents=True)
    for number in range(released):
        (later / f"{number:03d}.sql").write_text("select error('applied twice')")
    (later / "999.sql").write_text("create table added as select 1 as n")
    with monkeypatch.context() as patch:
        patch.setattr(connect, "bundled", lambda name: tmp_path / name)
        for _ in range(2):
            with open_warehouse(tmp_path, 1) as database:
                assert database.select("added") == [{"n": 1}]
    with pytest.raises(ScorewatchError, match="Upgrade Scorewatch"), open_warehouse(tmp_path, 1):
        pass


def test_a_damaged_warehouse_is_named(tmp_path):
    (tmp_path / "warehouse.duckdb").write_bytes(b"not a database" * 2000)
    with pytest.raises(ScorewatchError, match="damaged"), open_warehouse(tmp_path, 1):
        pass


@pytest.mark.parametrize("report", ["index.html", "2020-01/result.json"])
def test_a_deleted_warehouse_is_not_made_anew_beside_its_reports(tmp_path, capsys, report):
    (kit.workspace(tmp_path, kit.TINY) / "reports/2020-01").mkdir(parents=True)
    (tmp_path / "reports" / report).touch()
    before = set(tmp_path.iterdir())
    assert cli.main(["verify", "-w", str(tmp_path)]) == 1
    assert "move reports/ away" in capsys.readouterr().err
    assert set(tmp_path.iterdir()) == before
