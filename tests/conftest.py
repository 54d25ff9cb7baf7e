import functools
import gc
import os
import shutil
from pathlib import Path

import filelock
import hypothesis
import pytest

import monitoring
from tests import kit
from tests.reports import examples

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="module", autouse=True)
def _little_garbage_collection():
    """Searching the libraries for garbage, again and again, took a sixth of the suite's time."""
    gc.set_threshold(50_000, 20, 100)
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """Public loan data and published reference values, which are not part of the repository."""
    folder = Path(os.environ.get("SCOREWATCH_TEST_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("the public test data are absent: set SCOREWATCH_TEST_DATA to their folder")
    return folder.resolve()


@pytest.fixture(scope="session", autouse=True)
def _no_real_mail_server():
    os.environ.pop("SCOREWATCH_SMTP_URL", None)


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """`once(name, fill)` gives a folder that `fill(folder)` has filled, once for all of xdist's workers."""
    base = tmp_path_factory.getbasetemp()
    root = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def filled(name, fill):
        folder, done = root / f"once-{name}", root / f"once-{name}.done"
        with filelock.FileLock(root / f"once-{name}.lock"):
            if not done.exists():
                if folder.exists():
                    pytest.fail(f'"{name}" could not be made: see the first test that needed it.')
                folder.mkdir()
                fill(folder)
                done.touch()
        return folder

    return filled


@pytest.fixture(scope="session")
def made(once):
    """`made(state)` is a result that the product made, as JSON. tests/reports/examples.py has the states."""
    return functools.partial(examples.result, once=once)


@pytest.fixture(scope="session")
def crisis_book():
    return kit.book(kit.CRISIS)


@pytest.fixture(scope="session")
def _crisis_ingested(once, crisis_book):
    def ingest(folder):
        workspace = kit.workspace(folder / "loans", kit.SIMULATED)
        monitoring.ingest(workspace, kit.save(crisis_book, folder / "book.parquet"))

    return once("ingested", ingest) / "loans"


@pytest.fixture
def crisis(tmp_path, _crisis_ingested):
    """A workspace with a simulated crisis ingested, and nothing run."""
    return shutil.copytree(_crisis_ingested, tmp_path / "loans")
