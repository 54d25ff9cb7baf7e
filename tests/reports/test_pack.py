"""The pack, from real runs."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import monitoring
from monitoring.intake.rules import Rule, describe
from tests import kit
from tests.reports.edits import RED_SHIFT, with_bins, with_characteristics, with_english_findings
from tests.reports.reading import Page, number, opened, table
from tests.reports.render import pack, verdict


def text_of(figures):
    return Page(pack(figures)).text


def first_screen(figures):
    return text_of(figures).partition("Contents")[0]


def sample(seed, rows=6000, columns=("income", "age"), slopes=(1, 1), risk=1):
    """Simulated accounts. The PD uses the first two columns; the outcome follows `slopes` and `risk`."""
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.normal(size=(rows, len(columns))).round(3), columns=list(columns))
    used = frame.iloc[:, :2].to_numpy()
    frame["pd"] = 1 / (1 + np.exp(3.5 + 0.7 * used.sum(axis=1)))
    true = 1 / (1 + np.exp(3.5 + 0.7 * used @ np.array(slopes[: used.shape[1]])))
    return frame.assign(bad=(random.random(rows) < risk * true).astype(int))


@pytest.fixture
def compare(tmp_path):
    def run(then, now, **options):
        files = kit.save(then, tmp_path / "then.csv"), kit.save(now, tmp_path / "now.csv")
        return monitoring.compare(*files, pd="pd", target="bad", **options)

    return run


def book():
    """Four small cohorts, in which the low scores default."""
    return kit.lives(
        *(
            (
                f"LN{month}{n:03}",
                f"2020-0{month}",
                500 + n,
                [0, 30, 90, 120, 150][: 6 - month] if n < 4 else [0] * (6 - month),
            )
            for month in range(1, 5)
            for n in range(120)
        )
    )


@pytest.mark.slow
def test_the_sba_first_screen_says_that_it_failed_since_when_and_why(shared, tmp_path):
    folder = kit.public_workspace(tmp_path / "sba", shared / "data/sba")
    monitoring.ingest(folder, shared / "data/sba/loans.parquet", history=True, month="2014-08")
    figures = monitoring.run(folder, month="2009-12")
    text = first_screen(figures)
    assert "Red: replace the model. Gini is 9.9%" in text
    assert "below the floor at every reading since April 2008" in text
    assert "amount (PSI 0.440)" in text
    stopped = text.partition("Stopped predicting: ")[2].partition(".")[0]
    assert "low_doc" in stopped
    assert "amount" not in stopped

    page = Page(pack(figures))
    links = [tag["href"][1:] for tag in page.tags if tag.get("href", "").startswith("#")]
    assert links == [tag["id"] for tag in page.tags if tag["tag"] == "section"]
    assert links[:3] == ["data", "stability", "discrimination"]
    assert figures["provenance"]["files"][0]["sha256"] in page.text
    assert "policy.stability_cohorts 3" in page.text
    assert "0.291 Red" in page.text.partition("PSI by month")[2].partition("revolving")[0]


@pytest.mark.parametrize(
    ("risk", "headline"),
    [(5, "Red: the PDs understate the risk."), (0.4, "Amber: the PDs overstate the risk.")],
)
def test_pds_that_are_off_call_for_recalibration(compare, risk, headline):
    found = verdict(compare(sample(1), sample(2, 30_000, risk=risk)))
    assert found.headline == headline
    assert found.summary.startswith("The bad rate is")
    assert found.action.startswith("Recalibrate")


def test_a_characteristic_that_stopped_predicting_is_named(compare):
    text = first_screen(compare(sample(1), sample(2, slopes=(0, 1))))
    assert "Stopped predicting: income." in text


def test_a_comparison_has_no_section_that_needs_history(compare):
    text = text_of(compare(sample(1, columns=["income"]), sample(2, columns=["income"])))
    assert all(part in text for part in ("ROC curve", "CAP curve", "Band by band", "then.csv", "now.csv"))
    assert not any(part in text for part in ("quality gate", "PSI by month", "Cohort by cohort"))


def test_no_bads_is_not_a_pass(compare):
    text = text_of(compare(sample(1), sample(2, risk=0)))
    assert "Gini cannot be judged" in text
    assert "still works" not in text


def test_no_account_is_quoted_and_a_restatement_shows_both_figures(tmp_path):
    folder, rows = kit.workspace(tmp_path / "loans", kit.TINY), book()
    copied = pd.concat([rows, rows[(rows.id == "LN2050") & (rows.month == "2020-05")]])
    receipt = monitoring.ingest(folder, kit.save(copied, tmp_path / "book.csv"))
    first = monitoring.run(folder, month="2020-05")
    assert "LN2050" in str(receipt)
    assert "LN2050" not in str(first)
    assert "LN2050" not in pack(first)
    assert "LN2050" not in str([list(sheet.values) for sheet in opened(first)])
    assert "Each account appears once (column id)1Failed: set aside" in text_of(first)
    assert "Restated" not in text_of(first)

    corrected = rows[rows.month == "2020-05"].copy()
    corrected.loc[corrected.id == "LN3119", "dpd"] = 90
    monitoring.ingest(folder, kit.save(corrected, tmp_path / "may.csv"), replace=True)
    kit.workspace(folder, kit.TINY, policy={"gini_floor": 0.3})
    second = monitoring.run(folder, month="2020-05")
    assert (
        "Restated, revision 2. This month was first reported as green, with a Gini of 100.0%."
        in first_screen(second)
    )
    assert all(
        part in text_of(second) for part in ("Bads89", "changed for May 2020", "policy.gini_floor0.20.3")
    )


def test_the_first_month_and_a_month_without_new_accounts_say_what_is_missing(tmp_path):
    folder = kit.workspace(tmp_path / "loans", kit.TINY)
    monitoring.ingest(folder, kit.save(book(), tmp_path / "book.csv"))
    first, idle = (monitoring.run(folder, month=month) for month in ("2020-01", "2020-05"))
    assert "do not read this month as a pass" in first_screen(first)
    assert "The score's stability cannot be judged" in first_screen(idle)
    for figures in (first, idle):
        assert not re.search(r"\b(None|nan|inf)\b(?! of)|n/a to", text_of(figures))


def test_changed_settings_are_announced_with_both_values(made):
    figures = made("green")
    figures["provenance"]["changed_settings"] = {"policy.psi_red": [0.25, 0.5]}
    assert "Settings changed since the month run before: policy.psi_red." in first_screen(figures)
    assert "policy.psi_red0.250.5" in text_of(figures)


def test_a_comparison_quotes_no_value_that_it_set_aside(compare, tmp_path):
    now = sample(2).astype({"pd": object})
    now.loc[7, "pd"] = "LN-4471"
    figures = compare(sample(1), now, out=tmp_path)
    text = Page((tmp_path / "monitoring.html").read_text(encoding="utf-8")).text
    cells = str([list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "monitoring.xlsx")])
    assert "LN-4471" in str(figures["warnings"])
    for shown in (text, cells):
        assert "LN-4471" not in shown
        assert 'column "pd": a value is not a number' in shown


def warning_shown(result, message):
    """What the pack makes of a warning that the first release stored."""
    html = pack(with_english_findings(result) | {"warnings": [message]}).partition("Limits of these figures")[
        2
    ]
    return Page(re.search("<li>.*?</li>", html, re.S)[0]).text


@given(st.text(max_size=30))
def test_a_quoted_value_is_dropped_whatever_it_holds(made, value):
    rule = Rule("types", "income", "", {}, "", "is not a number")
    said = warning_shown(made("no champion"), describe(rule, "line", 12, f"{value}LN-1", 1, 100).text)
    assert said == 'Line 12, column "income": a value is not a number (1 row, 1% of the file).'


@pytest.mark.parametrize(
    ("note", "shown"),
    [
        ('Left out as totals: line 9 ("LN-1, 5"), line 11 ("LN-2").', "Left out as totals: line 9, line 11."),
        (
            "In this month's file, expect_x (a = 1) fails: found ['LN-1'].",
            "In this month's file, expect_x (a = 1) fails.",
        ),
    ],
)
def test_other_quotations_from_a_file_are_dropped(made, note, shown):
    assert warning_shown(made("no champion"), note) == shown


@settings(max_examples=20)
@given(st.lists(st.integers(-5000, 5000), min_size=1, max_size=40))
@example(list(range(40)))
def test_the_points_shown_add_up_however_many_are_folded(made, hundredths):
    result = with_characteristics(made("green"), list(map(str, range(len(hundredths)))), in_model=True)
    for each, shift in zip(result["stability"]["characteristics"].values(), hundredths, strict=True):
        each["points_shift"] = shift / 100
    # The rows between the mean score at development and that now.
    shown = table(pack(result), "What moved the mean score")[2:-1]
    assert len(shown) == min(len(hundredths), 15)
    assert sum(number(points) for _, points in shown) == pytest.approx(sum(hundredths) / 100, abs=1e-9)


@pytest.mark.parametrize("size", [1, 2, 21, 22, 23, 24, 80])
def test_folding_bounds_the_rows_and_loses_no_account(made, size):
    result = made("compare")
    listed = result["stability"]["characteristics"]
    listed["region"] = with_bins(listed["region"], [str(n) for n in range(size)])
    _, *shown = table(pack(result), "<summary><b>region")
    assert len(shown) == min(size, 22)
    assert sum(number(row[2]) for row in shown) == size * (size + 1) // 2
    assert sum(number(row[5]) for row in shown) == pytest.approx(0.01 * size)
    assert {"0", str(size - 1)} <= {row[0] for row in shown}


@pytest.mark.parametrize(
    ("path", "headline", "action"),
    [
        (("calibration", "grades", 0), "the PDs are off in one grade", "recalibrate if"),
        (("early_warning", "reads", 0, "bad_rate"), "early bad rates have risen", "recent lending"),
        (
            ("early_warning", "reads", 0, "gini"),
            "the model ranks recent accounts less well",
            "recent lending",
        ),
        (("segments", "channel", 0, "stability"), "one segment needs review", "still suits channel = "),
    ],
)
def test_the_verdict_names_the_one_check_that_made_the_month_amber(made, path, headline, action):
    part = figures = made("green")
    assert verdict(figures).action == "No action is needed."
    for key in path:
        if isinstance(part, dict) and "status" in part:
            part["status"] = "amber"
        part = part[key]
    part["status"] = "amber"
    found = verdict(figures)
    assert found.headline == f"Amber: {headline}."
    assert action in found.action
    assert found.findings[0].status == "amber"


def test_200_characteristics_with_long_names_and_fifty_years_of_files_fit_the_size_limit(made):
    names = [f"{n} {'地域別の申込者所得' * 20}" for n in range(200)]
    labels = [f"{n} {'категория ' * 20}" for n in range(40)]
    figures = with_characteristics(made("green"), names, labels, **RED_SHIFT, in_model=True, points_shift=1.0)
    figures["provenance"]["files"] = [
        {"name": names[0], "sha256": f"{n:064}", "months": None} for n in range(600)
    ]
    html = pack(figures)
    assert all(file["sha256"] in html for file in figures["provenance"]["files"])
    assert len(html.encode()) < 1_500_000
