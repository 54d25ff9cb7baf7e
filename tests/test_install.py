"""The package as a user gets it: built, installed outside the checkout, and run."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

pytestmark = pytest.mark.slow


def test_the_demo_tells_its_story_from_an_installed_wheel(tmp_path):
    def call(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True).stdout

    call(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
    call(sys.executable, "-m", "venv", "env")
    call(
        "env/bin/pip", "install", "--quiet", "--constraint", ROOT / "constraints.txt", *tmp_path.glob("*.whl")
    )
    story = json.loads(call("env/bin/scorewatch", "demo", "--json"))
    ginis = {result["month"]: result["discrimination"]["gini"] for result in story["results"]}
    failed = next(month for month, gini in ginis.items() if gini < 0.2)
    assert 0.4 < ginis[min(ginis)] < 0.5
    assert failed < story["promotion"]["effective"]
    assert ginis[max(ginis)] > 0.3
    assert (tmp_path / "demo/reports" / failed / "alert.eml").exists()
    assert story["backtest"]["policy"]["gini"] > story["backtest"]["frozen"]["gini"]
    assert json.loads(call("env/bin/scorewatch", "verify", "-w", "demo", "--json"))["ok"]
    assert "simulated" in (tmp_path / "demo/reports" / failed / "monitoring.html").read_text().lower()
