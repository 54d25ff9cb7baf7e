"""An inbox as pipelines fill it."""

import logging
import os
import shutil

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import monitoring
from monitoring.errors import InputError, TemporaryError
from monitoring.intake.arrival import inbox_sources
from monitoring.workspace.ingest import ingest_inbox
from monitoring.workspace.workspace import open_accounts
from tests import kit

TABLE = "id,opened,score,dpd\nA1,2020-01-15,500,0\n"


def loans(month="2020-01", rows=6):
    columns = {"id": [f"A{at}" for at in range(rows)], "score": [500 + at for at in range(rows)]}
    return pd.DataFrame(columns | {"month": month, "opened": "2020-01-15", "dpd": 0})


def write(folder, parts, age=100):
    for name, frame in parts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(frame, str):
            (folder / name).write_text(frame)
        else:
            frame.to_parquet(folder / name, index=False)
        os.utime(folder / name, (10**9 - age,) * 2)
    return folder


def take_inbox(folder):
    with open_accounts(folder, None) as opened:
        ingest_inbox(opened)


@pytest.fixture
def folder(tmp_path):
    return kit.workspace(tmp_path / "w", kit.TINY)


def test_what_is_not_data_is_passed_over_and_only_markers_in_silence(tmp_path, caplog):
    markers = ["_SUCCESS", "loans_2020-01.csv.crc", "loans_2020-01.ready", "_committed_81", "loans_DONE"]
    papers = {
        "README.txt": "Columns: id, opened",
        "readme_2020-01.txt": "This is the file for January.",
        "from ops.txt": "Hello,\nthe file for 2020 comes on the 3rd, as agreed.\n",
        "loans_2020-01.manifest.json": "{}",
        "data dictionary.csv": "column,meaning\n",
        "notes.pdf": "%PDF-",
        "loans_2020-01.json": '{"rows": 1191}',
        "control_totals.csv": "rows,balance\n1191,20000\n",
    }
    data = ["loans.txt", "_loans_2020-01.csv", "notes_2020-02.csv", "license_plates.txt", "b.ready", "a.json"]
    write(tmp_path, dict.fromkeys(markers, "") | papers | dict.fromkeys(data, TABLE))
    write(tmp_path, {"loans_2020-03.txt": "", "spaced.txt": TABLE.replace(",", " "), "csv/a.csv": TABLE})
    write(tmp_path, {"earlier/loans_2019-12.parquet": loans(), "archive/part-0.parquet": loans()})
    with caplog.at_level(logging.WARNING):
        found = inbox_sources(tmp_path, announce=True)
    assert {path.name for path in found} == {*data, "loans_2020-03.txt", "spaced.txt"}
    assert {each.args[0] for each in caplog.records} == {*papers, "csv", "earlier", "archive"}


def test_a_folder_never_takes_a_month_from_a_file(tmp_path, caplog):
    aside = ["backup_2020-01", "2020-02 old", "LoansOld_2020-03", "dbarchive_2020-04", "extract_2020-05"]
    parts = {f"{name}/part-0.parquet": loans() for name in [*aside, "gold_2020-06", "a_lake"]}
    found = inbox_sources(write(tmp_path, parts | {"loans_2020-05.csv": TABLE}), announce=True)
    assert [path.name for path in found] == ["loans_2020-05.csv", "gold_2020-06", "a_lake"]
    assert {each.args[0] for each in caplog.records} == set(aside)


def test_a_folder_of_parts_is_one_snapshot_and_is_known_again_under_new_part_names(folder):
    rows = loans()
    parts = {
        "part-0.parquet": rows[:4],
        "000001_0": rows[4:].iloc[:, ::-1],
        "_SUCCESS": "",
        "README.md": "Hi",
    }
    source = write(folder / "inbox" / "loans [2020-01]", parts)
    assert monitoring.status(folder)["inbox"] == [source.name]
    take_inbox(folder)
    assert dict(kit.query(folder, "select account, num_score from snapshot_rows")) == dict(rows.values[:, :2])
    assert sorted(kit.query(folder, "select line from snapshot_rows")) == [(at + 1,) for at in range(6)]
    (source / "part-0.parquet").rename(source / "part-9.parquet")
    write(source, {"_committed_1": "late"}, age=50)
    assert monitoring.status(folder)["inbox"] == []
    assert not monitoring.ingest(folder, source)[0]["stored"]


def test_a_folder_that_was_stored_before_its_last_part_came_is_completed(folder):
    source = write(folder / "inbox" / "loans_2020-01", {"part-0.parquet": loans()[:4]})
    take_inbox(folder)
    write(source, {"part-1.parquet": loans()[4:]}, age=50)
    take_inbox(folder)
    assert kit.query(folder, "select count(*) from snapshot_rows where load_id = 2") == [(6,)]


def test_partitions_give_their_columns(tmp_path):
    folder = kit.workspace(tmp_path / "w", kit.TINY, characteristics={"categorical": ["branch"]})
    branches = ["007", "a/b", None] * 2
    rows = pd.concat([loans("2020-01").assign(branch=branches), loans("2020-02").assign(branch=branches)])
    table = pa.Table.from_pandas(rows, preserve_index=False)
    pq.write_to_dataset(table, tmp_path / "lake", partition_cols=["month", "branch"])
    assert monitoring.ingest(folder, tmp_path / "lake")[0]["months"] == ["2020-01", "2020-02"]
    stored = kit.query(folder, "select account, cat_branch from snapshot_rows where month = '2020-02'")
    assert dict(stored) == {f"A{at}": branch for at, branch in enumerate(branches)}


@pytest.mark.parametrize(
    ("beside", "message"),
    [
        ({"_delta_log/00000.json": "{}"}, "a Delta table"),
        ({"metadata/v1.metadata.json": "{}"}, "an Iceberg table"),
        ({".hoodie/hoodie.properties": ""}, "a Hudi table"),
        ({"more.csv": TABLE}, "more.csv in it is not Parquet"),
        ({"part-1.parquet": ""}, "part-1.parquet in it is not Parquet"),
        ({"part-1.parquet": "PAR1\x15 cut"}, "t/part-1.parquet is a Parquet file that is cut off"),
        ({"month=2020-02/part-0.parquet": loans()}, "not all partitioned by the same"),
        ({"payments.parquet": pd.DataFrame({"id": ["A1"], "paid": [5]})}, "not the parts of one table"),
    ],
)
def test_a_folder_whose_parts_are_not_just_its_rows_is_refused(folder, tmp_path, beside, message):
    with pytest.raises(InputError, match=message):
        monitoring.ingest(folder, write(tmp_path / "t", {"part-0.parquet": loans()} | beside))


def test_a_partition_of_a_delta_table_is_refused(folder, tmp_path):
    write(tmp_path / "t", {"month=2020-01/part-0.parquet": loans(), "_delta_log/00000.json": "{}"})
    with pytest.raises(InputError, match="a Delta table"):
        monitoring.ingest(folder, tmp_path / "t" / "month=2020-01")


def test_a_folder_is_not_read_while_a_job_writes_it(folder, tmp_path):
    source = write(
        tmp_path / "t", {"part-0.parquet": loans()[:3], "_temporary/0/part-1.parquet": loans()[3:]}
    )
    with pytest.raises(TemporaryError):
        monitoring.ingest(folder, source)
    shutil.move(source / "_temporary/0/part-1.parquet", source)
    shutil.rmtree(source / "_temporary")
    assert monitoring.ingest(folder, source)[0]["rows"] == 6
