"""The shortcuts that `compare` takes on large Parquet files, against the plain path on the same simulated rows."""

import json
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from monitoring import ScorewatchError, compare
from monitoring.cli import main
from monitoring.intake.local.sample import FileReader
from monitoring.intake.reader import parquet
from monitoring.portfolio.samples import pages
from tests import kit

ROWS = 3_000


def write(path, seed, **changed):
    random = np.random.default_rng(seed)
    risk, income = random.normal(size=ROWS), random.lognormal(8, 1, ROWS).round(-2)
    income[::9], income[1::50], income[2::1000] = -999, np.nan, np.inf
    pd = 1 / (1 + np.exp(2 - risk))

    def text(*values):
        return pa.array(values, pa.string()).take(random.integers(0, len(values), ROWS))

    columns = {
        "income": income,
        'ratio "x"': pa.array(random.random(ROWS).astype(np.float32), mask=random.random(ROWS) < 0.1),
        "late": np.where(np.arange(ROWS) < 2_500, 202001, 7),
        "opened": random.choice([20200131, 20200229], ROWS),
        "home": text("Own", " own ", "rent", "", "N/A", "NA", "it's", "{cell} ", "3.0", None),
        "term": text("12", "24.5", "NA", "36"),
        "grade": text("A1", "B2", "C3"),
        "account": [f"L{at}" for at in range(ROWS)],
        "rare": [f"note {at}" if at < 25 else None for at in range(ROWS)],
        "weight": random.gamma(2, size=ROWS),
        "pd": pa.array(pd, mask=random.random(ROWS) < 0.02),
        "bad": pa.array((random.random(ROWS) < pd).astype(int), mask=random.random(ROWS) < 0.05),
    }
    pq.write_table(pa.table(columns | changed), path, row_group_size=1_000)
    return path


def flat(figures, place=""):
    if not isinstance(figures, dict | list):
        return {place: figures}
    items = figures.items() if isinstance(figures, dict) else enumerate(figures)
    return {key: value for name, item in items for key, value in flat(item, f"{place}.{name}").items()}


@pytest.fixture
def files(tmp_path):
    return write(tmp_path / "old.parquet", 1), write(tmp_path / "new.parquet", 2)


@pytest.mark.parametrize("weight", [None, "weight"])
def test_every_path_gives_the_same_result(files, weight, monkeypatch):
    def figures(**limits):
        return flat(
            compare(
                *files, pd="pd", target="bad", weight=weight, special=[-999], categorical=["opened"], **limits
            )
        )

    with monkeypatch.context() as copied:
        copied.setattr("monitoring.portfolio.pair.FileReader", lambda *given, in_place: FileReader(*given))
        copied.setattr(parquet, "_finite", lambda *_: frozenset())
        plain = figures()
    warnings = " ".join(text for key, text in plain.items() if key.startswith(".warnings"))
    assert all(said in warnings for said in ('"income" is infinite', '"account" was left', '"rare" was left'))
    assert plain[".stability.characteristics.opened.bins.0.bin"] == "2020-01"
    assert plain[".stability.characteristics.late.bins.0.bin"] == "[-inf,202001)"
    monkeypatch.setattr(parquet, "TALLIED_FROM", 1_000)
    monkeypatch.setattr(pages, "MAX_CELLS", 100)
    monkeypatch.setattr(pages, "PAGE", 700)
    assert figures(memory_mb=128, threads=1) == pytest.approx(plain, abs=1e-9)
    monkeypatch.setattr("monitoring.portfolio.samples.files.MIN_IN_MEMORY", 1)
    assert figures() == pytest.approx(plain, abs=1e-9)


@pytest.mark.parametrize(
    ("column", "values", "said"),
    [
        ("pd", np.full(ROWS, -np.inf), 'row 1, column "pd": "-inf" is not a number'),
        (
            "bad",
            np.where(np.arange(ROWS) % 20 == 2, 2, np.arange(ROWS) % 2),
            'row 3, column "bad": "2" is not a yes or a no',
        ),
        ("grade", ["A1"] * (ROWS - 1) + ["x" * 10_001], 'row 3,000, column "grade"'),
    ],
)
def test_a_file_read_in_place_is_still_refused(files, monkeypatch, column, values, said):
    monkeypatch.setattr(parquet, "TALLIED_FROM", 1_000)
    with pytest.raises(ScorewatchError, match=said):
        compare(files[0], write(files[1], 2, **{column: values}), pd="pd", target="bad")


@pytest.mark.parametrize(("flag", "value"), [("--memory-mb", "127"), ("--threads", "0")])
def test_limits_that_cannot_work_are_refused(files, capsys, flag, value):
    assert main(["compare", *map(str, files), "--pd", "pd", flag, value]) == 1
    assert f"{flag} must be a whole number" in capsys.readouterr().err


def loaded_by(*arguments):
    script = (
        "import contextlib, json, sys\nfrom monitoring.cli import main\n"
        "with contextlib.suppress(SystemExit): main(sys.argv[1:])\n"
        "print(json.dumps(list(sys.modules)), file=sys.stderr)"
    )
    ran = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True
    )
    return set(json.loads(ran.stderr))


def test_help_and_compare_load_only_the_libraries_that_they_use(files):
    assert not loaded_by("--help") & {"duckdb", "numpy", "pydantic", "jinja2"}
    heavy = {"pandas", "pyarrow", "scipy.stats", "sklearn", "statsmodels", "great_expectations"}
    assert not loaded_by("compare", *map(str, files), "--pd", "pd", "--target", "bad", "--json") & heavy


@pytest.mark.parametrize(("rows", "memory_mb"), [(300, 1024), (30_000, 1024), (520_000, 128)])
def test_nan_in_parquet_is_missing_though_the_files_statistics_do_not_show_it(tmp_path, rows, memory_mb):
    rng = np.random.default_rng(0)
    numbers = {name: np.where(rng.random(rows) < 0.1, np.nan, rng.random(rows)) for name in ("score", "x")}
    numbers["y"] = numbers["x"].astype(np.float32)
    numbers["bad"] = np.where(rng.random(rows) < 0.1, np.nan, rng.random(rows) < 0.2)
    results = []
    for as_null in (False, True):
        path = tmp_path / str(as_null) / "loans.parquet"
        path.parent.mkdir()
        pq.write_table(
            pa.table({name: pa.array(each, from_pandas=as_null) for name, each in numbers.items()}), path
        )
        result = compare(path, path, score="score", higher_is="safer", target="bad", memory_mb=memory_mb)
        results.append(kit.figures(result))
    assert results[0] == results[1]
    assert results[0]["discrimination"]["not_scored"] == np.isnan(numbers["score"]).sum()
