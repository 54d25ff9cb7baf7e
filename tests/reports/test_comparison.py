import pytest

from monitoring.reports import comparison
from monitoring.reports.pages import comparison_page, monitoring_page
from monitoring.reports.terms import Terms
from monitoring.reports.verdict import verdict
from monitoring.results import rounded
from tests.refresh.strategy.books import book, measured
from tests.reports.examples import EARLIER, STATES, priced, refresh, result, shadow, shift
from tests.reports.test_pages import Page
from tests.reports.test_workbook import opened


def text_of(state):
    return Page(comparison_page(STATES[state]())).text


def test_a_recalibration_names_the_recalibrated_version_and_not_the_challenger():
    text = text_of("recalibrate")
    assert "Recommendation: recalibrate, by promoting v3." in text
    assert "Promote v3, the recalibrated champion: recommended. scorewatch promote v3 --by" in text
    assert "Promote v2, the challenger: against the recommendation" in text
    assert "decide whether to promote v3" in verdict(STATES["recalibrate"]()).action


def test_an_undecided_recalibration_is_recalled_in_later_months():
    earlier = EARLIER | {"recommendation": "recalibrate", "recalibrated": "v3"}
    said = verdict(result(trigger={"undecided": earlier}))
    assert "The recalibrated champion v3, from October 2009, is recommended" in said.summary
    assert "comparison of October 2009, and decide whether to promote v3" in said.action


def test_the_sign_off_offers_to_promote_and_to_reject():
    text = text_of("promote")
    for part in ("scorewatch promote v2 --by", "scorewatch reject v2 --by", "Signature"):
        assert part in text
    assert "Reject v2, and keep v1: against the recommendation" in text
    assert "Reject v2, and keep v1: recommended." in text_of("keep")


def test_a_recommended_challenger_with_wrong_pds_says_so_beside_the_action():
    figures = STATES["promote"]()
    assert not comparison.pd_caveat(figures)
    figures["refresh"]["calibration"]["challenger"] = priced(0.04, "red")
    first_screen = Page(comparison_page(figures)).text.partition("Contents")[0]
    assert "PDs are red on the hold-out: they average 4.0%, against a bad rate of 16.0%." in first_screen


def test_only_a_loss_beyond_its_interval_is_named():
    text = text_of("promote")
    assert "higher in 1 of 2 segments. It is significantly lower in channel = broker." in text
    assert "higher in 1 of 2 groups, and significantly lower in none." in text
    assert "1 more could not be judged." in text


def test_moves_are_shares_of_each_champion_grade():
    table = comparison.moves(refresh()["grade_moves"])
    assert table["rows"][0]["shares"] == pytest.approx([0.6, 0.1, 0.3])
    said = comparison.moves_sentence(table, Terms())
    assert "riskiest, 30.0% are in the safer half" in said
    assert "safest, 10.0% are in the riskier half" in said


def test_merging_too_many_grades_loses_no_account():
    table = comparison.moves(STATES["crowded"]()["refresh"]["grade_moves"])
    assert len(table["columns"]) == len(table["rows"]) == 10
    assert sum(row["accounts"] for row in table["rows"]) == 2500


def test_the_scorecards_candidates_breaks_and_benchmark_are_told():
    html = comparison_page(STATES["promote"]())
    for part in (
        "It adds region, and drops age.",
        "Of 3 candidates, 2 could be fitted.",
        "Not fitted. The window has too few bads.",
        "at about the cohort of July 2005 (p-value 0.002)",
        "hold-out Gini of 50.0%, +3.0 points against the challenger",
    ):
        assert part in Page(html).text
    assert 'href="../models/v1.html"' in html


def test_a_challenger_in_shadow_has_a_section_with_its_figures_or_its_reason():
    assert "In shadow" not in monitoring_page(result())
    assert (
        "its Gini is 47.0% against the champion's 13.0%"
        in Page(monitoring_page(result(shadow=shadow()))).text
    )
    unjudged = {"challenger": "v2", "cohorts": None, "psi": None, "reason": "too few bads"}
    assert "cannot be compared this month. Too few bads." in monitoring_page(result(shadow=unjudged))


def test_paper_says_how_many_bin_tables_it_leaves_out():
    characteristics = {"income": shift(0.44, "red"), "age": shift(), "region": shift()}
    html = monitoring_page(result(characteristics=characteristics))
    assert "On paper, the bins of 2 characteristics are left out" in html


def test_the_workbook_holds_the_evidence():
    figures, strategy = STATES["promote"]() | {"shadow": shadow()}, rounded(measured(book(1), book(2)))
    figures["refresh"]["strategy"] = strategy
    sheets = opened(figures)

    def column(sheet, heading):
        return next(
            each[1:] for each in sheets[sheet].iter_cols(min_row=4, values_only=True) if each[0] == heading
        )

    assert column("Grade moves", "Accounts")[:3] == (600, 100, 300)
    assert column("Hold-out by segment", "Gain") == (0.3, -0.1)
    assert column("Candidates", "Chosen") == (True, False, False, False)
    assert column("Hold-out calibration", "Grade")[:2] == ("All grades", "[-inf,560)")
    assert column("Shadow", "PSI") == (0.04,)
    assert column("Worth", "Gain, EUR") == (strategy["gain"]["value"], strategy["gain"]["a_year"]["value"])
    assert column("Cut-offs", "Cut-off")[0] == strategy["champion"]["classification"]["cutoff"]["score"]
    assert column("Swap sets", "Bads")[1] == strategy["swaps"]["in"]["bads"]
    assert column("Prices", "Price")[-1] == strategy["challenger"]["prices"][-1]["price"]


def test_without_economics_the_workbook_has_no_amount_and_names_the_settings():
    figures = STATES["promote"]()
    figures["refresh"]["strategy"] = rounded(measured(book(1), book(2), {}))
    sheets = opened(figures)
    assert {"Zones", "Worth", "Profit curve", "Prices"} & set(sheets.sheetnames) == {"Zones"}
    assert "average_loan" in next(row[3] for row in sheets["Contents"].values if row[0] == "Worth")


def test_the_workbook_quotes_no_value_from_a_row():
    message = 'loans.csv, line 7, column "loan_id": "ACC9911" appears twice.'
    check = {"check": "unique", "action": "set aside", "passed": False, "detail": message, "rows": 2}
    data = {"file": "loans.csv", "rows": 9, "assumed": [message], "checks": [check], "cohorts": []}
    sheets = opened(result(warnings=[message], data=data))
    cells = [str(cell) for sheet in sheets for row in sheet.values for cell in row]
    assert sum("a value appears twice" in cell for cell in cells) == 3
    assert not [cell for cell in cells if "ACC9911" in cell]
