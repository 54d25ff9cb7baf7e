import pytest

from monitoring.errors import SettingsError
from monitoring.settings import load_settings
from tests import kit


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"policy": {"gini_flor": 0.2}}, 'policy.gini_flor is not a setting. Did you mean "gini_floor"?'),
        ({"outcome": {"alpha": 0.2}}, "It belongs under [policy]"),
        ({"policy": {"gini_floor": 20}}, "policy.gini_floor should be less than 1, but is 20"),
        ({"policy": {"min_bads": "30"}}, "policy.min_bads should be a valid integer, but is '30'"),
        ({"policy": {"psi_amber": 0.3}}, "above psi_red"),
        ({"outcome": {"window_months": None}}, "outcome.window_months is required"),
        ({"outcome": {"days_past_due": None}}, "name the column that shows a default"),
        ({"outcome": {"status": "state"}}, "status and bad_values go together"),
        ({"development": {"from": "2021-01"}}, "from (2021-01) is after to (2020-01)"),
        ({"development": {"to": "2020-13"}}, '"2020-13" is not a month'),
        ({"champion": {"higher_is": None}}, "the direction is never guessed"),
        ({"champion": {"points": "p.csv"}}, "not points and score"),
        ({"champion": {"bands": [600, 580]}}, "bands must rise"),
        ({"characteristics": {"numeric": ["DPD"]}}, "would learn the outcome"),
        ({"characteristics": {"special": {"age": [-1]}}}, "not under numeric"),
        ({"email": {"to": ["a@example.com\nBcc: b@example.com"]}}, "not a plain email address"),
    ],
)
def test_a_fault_names_the_setting(tmp_path, change, message):
    with pytest.raises(SettingsError) as error:
        load_settings(kit.workspace(tmp_path, kit.TINY, **change))
    assert message in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_saved_by_a_windows_editor_are_read(tmp_path, encoding):
    path = kit.workspace(tmp_path, kit.TINY, name="Prêts") / "scorewatch.toml"
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert load_settings(tmp_path).name == "Prêts"
