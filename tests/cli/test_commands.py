import contextlib
import fcntl
import json
import os
import pty
import struct
import subprocess
import sys
import termios

import pytest

from monitoring.cli import main
from tests import kit


def test_json_is_alone_on_standard_output(crisis):
    done = kit.scorewatch("run", "--month", "2022-03", "--json", cwd=crisis)
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) == json.loads((crisis / "reports/2022-03/result.json").read_text())


def test_the_commands_tell_the_story(crisis, capsys):
    for arguments in (
        ["run", "--month", "2022-03"],
        ["promote", "v2", "--by", "Reviewer", "--reason", "Won"],
        ["status"],
    ):
        assert main(["-w", str(crisis), *arguments]) == 0
    said = capsys.readouterr().out
    for words in (
        "Red: replace the model.",
        "comparison.html",
        "v2 is the champion from 2022-04",
        "Champion:   v2",
    ):
        assert words in said


@pytest.mark.parametrize(("month", "status"), [("2020-02", 0), ("2022-03", 3)])
def test_fail_on_sets_the_exit_status(crisis, month, status):
    assert main(["run", "-w", str(crisis), "--month", month, "--fail-on", "amber"]) == status


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["status", "-w", "nowhere"], 1, "is not a workspace"),
        (["ingest", "absent.csv"], 1, "There is no file absent.csv"),
        (["run", "--month", "2031-01"], 1, "No snapshot is stored for 2031-01"),
        (["run", "--month", "2018-03"], 1, "before the development sample ends"),
        (["run", "--month", "March"], 2, "YYYY-MM"),
        (["run", "--from", "2020-01"], 2, "--from with --to"),
        (["promote", "v2"], 2, "--by"),
        (["compare", "a.csv", "b.csv", "--score", "s"], 2, "--higher-is"),
    ],
)
def test_faults_are_told_in_plain_words(crisis, arguments, status, words):
    done = kit.scorewatch(*arguments, cwd=crisis)
    assert (done.returncode, done.stdout) == (status, "")
    assert words in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
def test_long_work_shows_progress_on_a_terminal(crisis):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    command = [kit.SCOREWATCH, "run", "--from", "2020-01", "--to", "2020-02"]
    shown = b""
    with subprocess.Popen(command, cwd=crisis, stderr=theirs, stdout=subprocess.DEVNULL):
        os.close(theirs)
        with contextlib.suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert b"Running months" in shown


def test_help_loads_no_heavy_library():
    code = "import sys, monitoring.cli; monitoring.cli.arguments.build_parser(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"duckdb", "numpy", "pandas", "pydantic", "jinja2"} & set(loaded)
