import os
from pathlib import Path

import hypothesis
import pytest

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
