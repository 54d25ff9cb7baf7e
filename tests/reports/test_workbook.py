import io
import zipfile

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import monitoring
from monitoring.reports.workbook import workbook
from monitoring.reports.workbook_tables import tables
from tests import kit
from tests.refresh.strategy.books import ECONOMICS
from tests.reports.examples import STATES, result, shift


@pytest.fixture(scope="module")
def red(tmp_path_factory, crisis_book):
    folder = kit.workspace(tmp_path_factory.mktemp("workbook") / "loans", kit.SIMULATED, economics=ECONOMICS)
    monitoring.ingest(folder, kit.save(crisis_book, folder.parent / "book.parquet"))
    return monitoring.run(folder, month="2022-03")


def opened(figures):
    return openpyxl.load_workbook(io.BytesIO(workbook(figures)))


def column(sheet, heading):
    [cells] = (cells for cells in sheet.iter_cols(min_row=4) if cells[0].value == heading)
    return cells[1:]


def values(sheet, heading):
    return [cell.value for cell in column(sheet, heading)]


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
    assert {(sheet, heading): values(book[sheet], heading) for sheet, heading in expected} == expected
    formats = [column(book["Bins"], heading)[0].number_format for heading in ("Accounts", "Share", "PSI")]
    assert formats == ["#,##0", "0.00%", "0.0000"]


def test_every_column_names_a_figure_of_the_result(red):
    unfound = {
        each.key
        for table in tables(red)
        for each in table.columns
        if not any(each.key in row for row in table.rows)
    }
    # Only unknown outcomes, or a failed check of the gate, fill these.
    assert unfound <= {"gini_if_bad", "gini_if_good", "month", "rows", "detail"}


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
def test_every_state_has_a_workbook(state):
    figures = STATES[state]()
    book = opened(figures)
    assert values(book["Summary"], "Status")[0] == figures["status"]
    assert values(book["Discrimination"], "Gini") == [pytest.approx(figures["discrimination"]["gini"])]


def test_two_hundred_characteristics_are_all_listed():
    names = [f"Доход {number}" for number in range(200)]
    book = opened(result(characteristics={name: shift() for name in names}))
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
def test_users_text_stays_text(text):
    book = opened(result(name=text, characteristics={text: shift(labels=(text, "other"))}))
    assert text in values(book["Stability"], "Name")
    assert text in values(book["Bins"], "Bin")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
