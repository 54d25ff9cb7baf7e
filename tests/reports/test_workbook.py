import io
import zipfile

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import monitoring
from tests.reports.edits import with_characteristics
from tests.reports.examples import STATES
from tests.reports.reading import column, opened, values
from tests.reports.render import workbook


@pytest.fixture
def red(made):
    return made("promote")


def test_figures_are_read_back_as_the_same_numbers(red):
    book, ranking, early = opened(red), red["discrimination"], red["early_warning"]
    checks = [red["stability"]["score"], *red["stability"]["characteristics"].values()]
    history, rolls = red["stability"]["history"], early["roll_rates"]["rows"]
    expected = {
        ("Discrimination", "Gini"): [ranking["gini"]],
        ("Stability", "PSI"): [check["psi"] for check in checks],
        ("Bins", "Accounts"): [each["accounts"] for check in checks for each in check["bins"]],
        ("PSI by month", red["month"]): [
            series[-1]["psi"] for series in (history["score"], *history["characteristics"].values())
        ],
        ("ROC", "Bads share"): [bads for _, bads in ranking["roc"]],
        ("Information value", "Current IV"): [each["now"] for each in ranking["information_value"].values()],
        ("Calibration by grade", "Mean PD"): [grade["mean_pd"] for grade in red["calibration"]["grades"]],
        ("Early bad rate", "Bad rate"): [read["bad_rate"]["bad_rate"] for read in early["reads"]],
        ("Roll rates", "Accounts"): [count for row in rolls for count in row["counts"]],
        ("Fairness discrimination", "Gini"): [
            group["discrimination"]["gini"] for groups in red["fairness"].values() for group in groups
        ],
        ("Refresh", "Gain"): [red["refresh"]["gain"]],
    }
    blanked = red["refresh"]["review"]["failed_feeds"]["accepted_if_blank"].values()
    assert set(values(book["Challenger review"], "Blank accept rate")) - {None} == set(blanked)
    assert {(sheet, heading): values(book[sheet], heading) for sheet, heading in expected} == expected
    formats = [column(book["Bins"], heading)[0].number_format for heading in ("Accounts", "Share", "PSI")]
    assert formats == ["#,##0", "0.00%", "0.0000"]


def with_reasons(part):
    if isinstance(part, list):
        return list(map(with_reasons, part))
    if not isinstance(part, dict):
        return part
    return {key: each or "a reason" if key == "reason" else with_reasons(each) for key, each in part.items()}


def test_every_column_names_a_figure_of_the_result(red):
    filled = with_reasons(red)
    filled["refresh"]["strategy"]["reason"] = None
    filled["discrimination"]["leavers"] = {"share": 0.4, "development_share": 0.1, "gini_without": 0.3}
    groups = [filled["segments"]["channel"][0], filled["fairness"]["gender"][0]]
    for shift in (filled["stability"]["score"], *(each["stability"] for each in groups)):
        shift["pooled_p_value"] = 1.0
    blank = {
        (sheet.title, cells[0])
        for sheet in opened(filled)
        for cells in sheet.iter_cols(min_row=4, values_only=True)
        if set(cells[1:]) == {None}
    }
    # Only an empty sheet, an assumption, a failed check of the gate or a recalibration fills these.
    gate = {("Gate checks", heading) for heading in ("Detail", "Month", "Rows")}
    assert blank <= {("Contents", "Reason"), ("Data", "Assumed"), *gate, ("Refresh", "Recalibrated")}


def test_every_sheet_is_listed_frozen_and_marked_as_simulated(red):
    book = opened(red)
    assert values(book["Contents"], "Sheet") == book.sheetnames[2:]
    assert all(sheet.freeze_panes == "B5" and "Simulated data" in sheet["A2"].value for sheet in book)
    assert "Simulated" not in opened(red | {"simulated": False})["Summary"]["A2"].value


def test_the_bytes_hold_no_time_of_writing(red):
    content = workbook(red)
    assert workbook(red) == content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert {each.date_time[0] for each in archive.infolist()} == {1980}
    properties = opened(red).properties
    assert (properties.created.year, properties.modified.year) == (2000, 2000)


@pytest.mark.parametrize("state", [state for state in STATES if state != "crowded"])
def test_every_state_has_a_workbook(made, state):
    figures = made(state)
    book = opened(figures)
    assert values(book["Summary"], "Status")[0] == figures["status"]
    assert values(book["Discrimination"], "Gini") == [pytest.approx(figures["discrimination"]["gini"])]


def test_two_hundred_characteristics_are_all_listed(made):
    names = [f"Доход {number}" for number in range(200)]
    book = opened(with_characteristics(made("green"), names))
    assert values(book["Stability"], "Name") == ["Score", *names]


def test_compare_has_a_workbook_without_history(tmp_path):
    for name in ("then.csv", "now.csv"):
        rows = [f"{(i + 1) / 1000},{int(i % 7 == 0)}\n" for i in range(300)]
        (tmp_path / name).write_text("".join(["pd,bad\n", *rows]))
    book = opened(monitoring.compare(tmp_path / "then.csv", tmp_path / "now.csv", pd="pd", target="bad"))
    assert values(book["Calibration"], "Bads") == [43]
    assert not {"Gini trend", "Vintage", "PSI by month"} & set(book.sheetnames)


@settings(max_examples=10)
@given(st.text(st.characters(exclude_categories=["C"]), min_size=1))
@example("=1+1")
@example("{=SUM(A1)}")
@example("https://example.com")
@example("007")
@example("<r><t>a & b</t></r>")
def test_users_text_stays_text(made, text):
    book = opened(with_characteristics(made("green") | {"name": text}, [text], [text, "other"]))
    assert text in values(book["Stability"], "Name")
    assert text in values(book["Bins"], "Bin")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
