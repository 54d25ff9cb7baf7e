import re

from tests.reports import render
from tests.reports.edits import interval, with_english_findings
from tests.reports.reading import (
    Page,
    lead,
    month_name,
    number,
    opened,
    percent,
    points,
    section,
    table,
    values,
)


def text_of(result):
    return Page(render.comparison(result)).text


def test_a_recalibration_names_the_recalibrated_version_and_not_the_challenger(made):
    text = text_of(made("recalibrate"))
    assert "Recommendation: recalibrate, by promoting v3." in text
    assert "Promote v3, the recalibrated champion: recommended. scorewatch promote v3 --by" in text
    assert "Promote v2, the challenger: against the recommendation" in text
    assert "decide whether to promote v3" in render.verdict(made("recalibrate")).action


def test_an_undecided_recalibration_is_recalled_in_later_months(made):
    said, then = render.verdict(made("undecided recalibration")), month_name(made("recalibrate")["month"])
    assert f"The recalibrated champion v3, from {then}, is recommended" in said.summary
    assert f"comparison of {then}, and decide whether to promote v3" in said.action


def test_the_sign_off_offers_to_promote_and_to_reject(made):
    text = text_of(made("promote"))
    for part in ("scorewatch promote v2 --by", "scorewatch reject v2 --by", "Signature"):
        assert part in text
    assert "Reject v2, and keep v1: against the recommendation" in text
    assert "Reject v2, and keep v1: recommended." in text_of(made("keep"))


def test_a_recommended_challenger_with_wrong_pds_says_so_beside_the_action(made):
    result = made("promote")
    assert "on the hold-out: they average" not in text_of(result)
    overall = result["refresh"]["calibration"]["challenger"]["overall"]
    overall |= {"status": "red", "mean_pd": 0.04}
    said = f"PDs are red on the hold-out: they average 4.0%, against a bad rate of {percent(overall['bad_rate'])}."
    assert said in text_of(result).partition("Contents")[0]


def test_only_a_loss_beyond_its_interval_is_named(made):
    result = made("promote")
    refresh = result["refresh"]
    refresh["segments"]["channel"][-1] |= interval("gain", -0.1)
    refresh["fairness"]["gender"][-1] |= interval("gain", -0.02)
    unjudged = {"champion_gini": None, "challenger_gini": None, "reason": "Too few bads."}
    refresh["by_cohort"][-1] |= unjudged | interval("gain", None)
    text, loser = text_of(result), refresh["segments"]["channel"][-1]["group"]
    assert f"higher in 2 of 3 segments. It is significantly lower in channel = {loser}." in text
    assert "higher in 1 of 2 groups, and significantly lower in none." in text
    assert "1 more could not be judged." in text


def test_moves_are_shares_of_each_champion_grade(made):
    def shown(share):
        return "·" if not share else "<1" if share < 0.005 else f"{100 * share:.0f}"

    result = made("promote")
    markup = section(render.comparison(result), "moves-between-grades")
    shares = [[count / sum(row) for count in row] for row in result["refresh"]["grade_moves"]["accounts"]]
    assert table(markup, "<tbody>")[0][1:] == [shown(share) for share in shares[-1][::-1]]
    half = len(shares[0]) // 2
    assert f"riskiest, {percent(sum(shares[0][-half:]))} are in the safer half" in lead(markup)
    assert f"safest, {percent(sum(shares[-1][:half]))} are in the riskier half" in lead(markup)


def test_merging_too_many_grades_loses_no_account(made):
    rows = table(section(render.comparison(made("crowded")), "moves-between-grades"), "<tbody>")
    assert [len(cells) for _, *cells in rows] == [10] * 10
    assert sum(number(re.search(r"\((.+)\)", row[0])[1]) for row in rows) == 2500


def test_the_scorecards_candidates_breaks_and_benchmark_are_told(made):
    result = made("promote")
    html, refresh = render.comparison(result), result["refresh"]
    text = Page(html).text
    new, old = (
        {row["characteristic"] for row in refresh[key]} for key in ("scorecard", "champion_scorecard")
    )
    changes = re.search(r"It adds (.+?), and drops (.+?)\.", text).groups()
    assert [set(re.split(", | and ", names)) for names in changes] == [new - old, old - new]
    [found], (_, unfitted, boosting) = refresh["breaks"], refresh["candidates"]
    for part in (
        "Of 2 candidates, 1 could be fitted.",
        f"Not fitted. {unfitted['reason']}",
        f"hold-out Gini of {percent(boosting['holdout_gini'])}, "
        f"{points(boosting['holdout_gini'] - refresh['challenger_gini'])} points against the challenger",
    ):
        assert part in text
    assert 'href="../models/v1.html"' in html
    found["p_value"] = 0.002
    assert f"at about the cohort of {month_name(found['cohort'])} (p-value 0.002)" in text_of(result)


def test_a_challenger_in_shadow_has_a_section_with_its_figures_or_its_reason(made):
    assert "In shadow" not in render.pack(made("green"))
    result = made("undecided")
    new, old = (percent(result["shadow"][f"{role}_gini"]) for role in ("challenger", "champion"))
    assert f"its Gini is {new} against the champion's {old}" in Page(render.pack(result)).text
    assert "cannot be compared this month. Too few bads" in render.pack(made("unjudged shadow"))


def test_paper_says_how_many_bin_tables_it_leaves_out(made):
    result = made("characteristic shift")
    unmoved = len(result["stability"]["characteristics"]) - 1
    assert f"On paper, the bins of {unmoved} characteristics are left out" in render.pack(result)


def test_the_workbook_holds_the_evidence(made):
    result = made("promote") | {"shadow": made("undecided")["shadow"]}
    refresh, strategy, book = result["refresh"], result["refresh"]["strategy"], opened(result)

    def column(sheet, heading):
        return values(book[sheet], heading)

    assert column("Grade moves", "Accounts") == [n for row in refresh["grade_moves"]["accounts"] for n in row]
    assert column("Hold-out by segment", "Gain") == [each["gain"] for each in refresh["segments"]["channel"]]
    assert column("Candidates", "Chosen") == [True, False, False]
    riskiest = refresh["calibration"]["champion"]["grades"][0]["grade"]
    assert column("Hold-out calibration", "Grade")[:2] == ["All grades", riskiest]
    assert column("Shadow", "PSI") == [result["shadow"]["psi"]]
    assert column("Worth", "Gain, EUR") == [strategy["gain"]["value"], strategy["gain"]["a_year"]["value"]]
    assert column("Cut-offs", "Cut-off")[0] == strategy["champion"]["classification"]["cutoff"]["score"]
    assert column("Swap sets", "Bads")[1] == strategy["swaps"]["in"]["bads"]
    assert column("Prices", "Price")[-1] == strategy["challenger"]["prices"][-1]["price"]


def test_without_economics_the_workbook_has_no_amount_and_names_the_settings(made):
    book = opened(made("scheduled"))
    assert {"Zones", "Worth", "Profit curve", "Prices"} & set(book.sheetnames) == {"Zones"}
    assert "average_loan" in next(row[3] for row in book["Contents"].values if row[0] == "Worth")


def test_the_workbook_quotes_no_value_from_a_row(made):
    message, result = (
        'loans.csv, line 7, column "loan_id": "ACC9911" appears twice.',
        with_english_findings(made("green")),
    )
    result["warnings"], result["data"]["assumed"] = [message], [message]
    [check] = (each for each in result["data"]["checks"] if each["check"] == "unique")
    check |= {"passed": False, "detail": message, "rows": 2}
    cells = [str(cell) for sheet in opened(result) for row in sheet.values for cell in row]
    assert sum("a value appears twice" in cell for cell in cells) == 3
    assert not [cell for cell in cells if "ACC9911" in cell]
