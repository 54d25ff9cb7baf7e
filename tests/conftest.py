import os
import shutil
from pathlib import Path

import hypothesis
import pytest

import monitoring
from tests import kit

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50
)
hypothesis.settings.load_profile("seeded")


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
def crisis_book():
    return kit.book(kit.CRISIS)


@pytest.fixture(scope="session")
def _crisis_ingested(tmp_path_factory, crisis_book):
    folder = kit.workspace(tmp_path_factory.mktemp("crisis") / "loans", kit.SIMULATED)
    monitoring.ingest(folder, kit.save(crisis_book, folder.parent / "book.parquet"))
    return folder


@pytest.fixture
def crisis(tmp_path, _crisis_ingested):
    """A workspace with a simulated crisis ingested, and nothing run."""
    return shutil.copytree(_crisis_ingested, tmp_path / "loans")
