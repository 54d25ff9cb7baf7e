"""The one step that adds Scorewatch to an existing Airflow."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import monitoring
from monitoring.cli import main
from tests import kit

ROOT = Path(__file__).parents[2]

WHAT_AIRFLOW_FINDS = """
import json
from airflow import plugins_manager
from airflow.dag_processing.dagbag import DagBag
import monitoring

bag = DagBag()
[app] = [each["app"] for each in plugins_manager.get_fastapi_plugins()[0] if each["name"] == "Scorewatch"]
page = app.routes[0].endpoint
print(json.dumps({
    "faults": bag.import_errors | plugins_manager.get_import_errors(),
    "dags": {name: dag.fileloc for name, dag in bag.dags.items()},
    "plugins": [each["name"] for each in plugins_manager.get_plugin_info()],
    "page": page.__globals__["overview_page"]([], True),
    "code": [
        monitoring.__file__,
        page.__code__.co_filename,
        bag.dags["scorewatch_loans_monthly"].get_task("ingest").python_callable.__code__.co_filename,
    ],
}))
"""


def setup(folder):
    return main(["airflow-setup", "--dags", str(folder / "dags"), "--plugins", str(folder / "plugins")])


def test_the_step_says_what_comes_next_and_repeating_it_changes_nothing(tmp_path, capsys):
    assert setup(tmp_path) == 0
    written = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*/*")}
    said = capsys.readouterr().out
    assert len(written) == 2
    assert all(str(each) in said for each in (*written, "SCOREWATCH_HOME", "Restart"))
    assert setup(tmp_path) == 0
    assert {path: path.stat().st_mtime_ns for path in tmp_path.glob("*/*")} == written


def test_a_stub_from_another_release_is_replaced(tmp_path):
    stub = Path(monitoring.airflow_setup(dags=tmp_path / "dags", plugins=tmp_path / "plugins")["dags"])
    current = stub.read_text()
    stub.write_text("# Written by scorewatch airflow-setup, which may write it again.\nolder = True\n")
    assert setup(tmp_path) == 0
    assert stub.read_text() == current


@pytest.mark.parametrize(
    "make",
    [lambda path: path.write_text("theirs = 1"), Path.mkdir, lambda path: path.symlink_to("absent.py")],
    ids=["file", "folder", "dangling link"],
)
def test_another_file_of_the_same_name_stops_the_step_before_it_writes(tmp_path, capsys, make):
    theirs = tmp_path / "plugins/scorewatch_plugin.py"
    theirs.parent.mkdir()
    make(theirs)
    before = theirs.lstat()
    assert setup(tmp_path) == 1
    assert f"{theirs} exists" in capsys.readouterr().err
    assert (theirs.lstat().st_ino, theirs.lstat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)
    assert not (tmp_path / "dags").exists()


def test_a_folder_that_cannot_be_made_is_told_plainly(tmp_path, capsys):
    (tmp_path / "dags").touch()
    assert setup(tmp_path) == 1
    assert str(tmp_path / "dags") in capsys.readouterr().err


def test_an_unreadable_airflow_configuration_asks_for_the_folders(tmp_path, monkeypatch, capsys):
    (tmp_path / "airflow.cfg").write_text("no section")
    monkeypatch.setenv("AIRFLOW_HOME", str(tmp_path))
    monkeypatch.setenv("AIRFLOW_CONFIG", str(tmp_path / "airflow.cfg"))
    assert main(["airflow-setup"]) == 1
    assert "--dags and --plugins" in capsys.readouterr().err


@pytest.mark.slow
def test_airflow_finds_both_dags_and_the_plugin_in_an_installed_wheel(tmp_path):
    site, airflow = tmp_path / "site", tmp_path / "airflow"
    env = {key: value for key, value in os.environ.items() if not key.startswith("AIRFLOW")}

    def call(*command):
        done = subprocess.run(command, cwd=tmp_path, env=env, check=True, stdout=subprocess.PIPE, text=True)
        return done.stdout

    call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
    # Airflow and the libraries are borrowed from this environment; the wheel comes first on the path.
    call(sys.executable, "-m", "venv", "env")
    call("env/bin/pip", "install", "--quiet", "--no-deps", "--target", site, *tmp_path.glob("*.whl"))
    kit.workspace(tmp_path / "workspaces/loans", kit.TINY)
    airflow.mkdir()
    (airflow / "airflow.cfg").write_text(
        f"[core]\nload_examples = False\ndags_folder = {tmp_path}/our dags\n"
    )
    env |= {
        "PYTHONPATH": str(site),
        "AIRFLOW_HOME": str(airflow),
        "SCOREWATCH_HOME": str(tmp_path / "workspaces"),
    }
    written = json.loads(call(sys.executable, site / "bin/scorewatch", "airflow-setup", "--json"))
    assert written == {
        "dags": str(tmp_path / "our dags/scorewatch_dags.py"),
        "plugins": str(airflow / "plugins/scorewatch_plugin.py"),
    }
    found = json.loads(call(sys.executable, "-c", WHAT_AIRFLOW_FINDS).splitlines()[-1])
    assert found["faults"] == {}
    assert found["dags"] == {f"scorewatch_loans_{kind}": written["dags"] for kind in ("monthly", "refresh")}
    assert "scorewatch" in found["plugins"]
    assert "holds no workspace" in found["page"]
    assert all(Path(file).is_relative_to(site) for file in found["code"])
