import pandas as pd
import pytest

import monitoring
from monitoring.errors import InputError, SettingsError
from tests import kit


def history(folder, name, bads):
    """Twelve loans, of which many are alike in every column."""
    rows = [
        {
            "opened": f"2020-0{1 + at // 6}-15",
            "score": 500 + at % 2,
            "defaulted": "2020-03-01" if at in bads else "",
        }
        for at in range(12)
    ]
    return kit.save(pd.DataFrame(rows), folder / name)


@pytest.fixture
def folder(tmp_path):
    outcome = {"days_past_due": None, "default_date": "defaulted"}
    return kit.workspace(tmp_path / "w", kit.TINY, columns={"account": None, "month": None}, outcome=outcome)


def test_a_history_with_no_identifier_keeps_every_row_and_can_be_corrected(folder, tmp_path):
    monitoring.ingest(folder, history(tmp_path, "a_2020-06.csv", {0}), history=True)
    monitoring.ingest(folder, history(tmp_path, "b_2020-06.csv", {0, 7}), history=True, replace=True)
    rows = kit.query(folder, "select account, default_date is not null from snapshot_rows where load_id = 2")
    assert dict(rows) == {str(at + 1): at in (0, 7) for at in range(12)}


def test_a_snapshot_with_no_identifier_is_refused_with_both_ways_forward(folder, tmp_path):
    with pytest.raises(InputError, match=r"columns\.account.*--history"):
        monitoring.ingest(folder, history(tmp_path, "a_2020-06.csv", {0}))


def test_a_behavioural_score_needs_an_identifier(tmp_path):
    with pytest.raises(SettingsError, match=r"needs columns\.account"):
        monitoring.status(kit.workspace(tmp_path, kit.BUREAU, columns={"account": None}))
