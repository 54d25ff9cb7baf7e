"""Reasons, from `score` and from exported SQL. The applicants are simulated."""

import json
from dataclasses import replace
from unittest import mock

import duckdb
import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring.cli import main
from monitoring.errors import SettingsError
from monitoring.models.documents import read_model
from monitoring.scoring.model_files import find_model
from tests import kit
from tests.jobs.applicants import applicants, workspace_with

TABLE = """characteristic,bin,points
enquiries,0,40
enquiries,"[1,3)",30
enquiries,"[3,inf)",10
enquiries,-1,70
enquiries,missing,60
enquiries,other,65
home,rent,20
home,other,30
home,missing,35
age,"[18,30)",5
age,"[30,100)",15
age,999,50
"""
ROWS = pd.DataFrame(
    {
        "enquiries": [0, 1, 5, np.nan, -1, 1],
        "home": ["own", "own", "rent", None, "rent", "rent"],
        "age": [40, 40, 20, 999, np.nan, 20],
    }
)


@pytest.fixture
def table(tmp_path):
    (tmp_path / "points.csv").write_text(TABLE)
    return tmp_path / "points.csv"


def told(folder, rows, model, reasons=3, **more):
    """Each row's reasons, on which Python and SQL must agree."""
    out = folder / "scored.parquet"
    monitoring.score(kit.save(rows, folder / "new.csv"), model=model, out=out, reasons=reasons, **more)
    with duckdb.connect() as connection:
        connection.register("accounts", rows)
        by_sql = connection.execute(monitoring.export(model, format="sql", reasons=reasons, **more)).df()
    first, second = (
        [row.dropna().tolist() for _, row in each.filter(like="reason_").iterrows()]
        for each in (pd.read_parquet(out), by_sql)
    )
    assert first == second
    return first


def test_a_lenders_table_is_measured_from_its_best_ordinary_bins(tmp_path, table):
    every = ["enquiries", "home", "age"]
    assert told(tmp_path, ROWS, table) == [[], ["enquiries"], every, [], ["home", "age"], every]


def test_wording_replaces_a_name_and_characteristics_that_share_it_add_up(tmp_path, table):
    wording = {"home": "It's your circumstances", "age": "It's your circumstances"}
    found = told(tmp_path, ROWS, table, options={"reasons": wording})
    assert (found[2], found[5]) == (["enquiries", wording["age"]], [wording["age"], "enquiries"])


@pytest.mark.parametrize("options", [{}, {"inputs": "raw", "family": "discriminant"}])
def test_nobody_with_no_enquiries_is_told_enquiries(tmp_path, options):
    rows, random = applicants(3000).drop(columns="id"), np.random.default_rng(0)
    rows["enquiries"] = random.poisson(0.6 + rows.bad).astype(float)
    # Enough blanks, and safe enough, to earn the best points.
    rows.loc[:499, ["enquiries", "bad"]] = np.nan, 0
    model, wording = tmp_path / "model.json", {"enquiries": "Too many enquiries"}
    monitoring.fit(
        kit.save(rows, tmp_path / "in.csv"), target="bad", out=model, options=options | {"reasons": wording}
    )
    enquiries = next(each for each in read_model(model).points_table if each.name == "enquiries")
    assert enquiries.points_for([np.nan]) > enquiries.points_for([0])
    rows = rows[400:900]
    assert ["Too many enquiries" in each for each in told(tmp_path, rows, model, 9)] == list(
        rows.enquiries > 0
    )
    assert json.loads(monitoring.export(model, format="json"))["reasons"] == wording


@pytest.mark.slow
def test_a_version_takes_its_wording_from_todays_settings(tmp_path):
    rows = workspace_with(tmp_path, {})[:200]
    before = told(tmp_path, rows, "v1", workspace=tmp_path)
    assert "reasons" not in json.loads(monitoring.export("v1", format="json", workspace=tmp_path))
    with (tmp_path / "scorewatch.toml").open("a") as settings:
        settings.write('\n[model.reasons]\nage = "Age"\n')
    after = told(tmp_path, rows, "v1", workspace=tmp_path)
    assert after == [[name.replace("age", "Age") for name in each] for each in before] != before


def test_the_command_takes_wording(table, capsys):
    assert not main(
        ["export", str(table), "--format", "sql", "--reasons", "1", "--option", "reasons.age=Too young"]
    )
    assert "THEN 'Too young'" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"options": {"reasons": {"agee": "Age"}}}, '"agee", which points.csv does not use'),
        ({"options": {"reasons": {"age": ""}}}, "reasons.age"),
        ({"options": {"seed": 1}}, "Only reasons"),
        ({"reasons": -1}, "0 or more"),
        ({"reasons": 1, "format": "csv"}, "only to --format sql"),
    ],
)
def test_what_cannot_apply_is_refused(table, arguments, message):
    with pytest.raises(SettingsError, match=message):
        monitoring.export(table, **{"format": "sql"} | arguments)


def test_a_special_code_that_can_be_reached_sets_the_mark_and_goes_with_the_model(tmp_path, table):
    assert told(tmp_path, ROWS, table)[0] == []
    monitoring.export(
        table, format="json", out=tmp_path / "m.json", options={"reachable": {"enquiries": [-1]}}
    )
    found = told(tmp_path, ROWS, tmp_path / "m.json")
    assert (found[0], "enquiries" in found[4]) == (["enquiries"], False)


def test_declared_special_codes_go_with_the_model(tmp_path, table):
    found = replace(find_model(table, tmp_path), special={"enquiries": [0], "unused": [1]})
    with mock.patch("monitoring.jobs.export.find_model", return_value=found):
        monitoring.export("v1", format="json", out=tmp_path / "model.json")
    assert told(tmp_path, ROWS, table)[1] == ["enquiries"]
    assert told(tmp_path, ROWS, tmp_path / "model.json")[1] == []
