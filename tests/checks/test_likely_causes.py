"""A fault in the data is named ahead of what it causes."""

import numpy as np
import pandas as pd
import pytest

import monitoring
from tests import kit
from tests.checks.books import DEVELOPMENT, JUDGED, NEWEST, cohort, compared, run
from tests.reports.render import verdict

CARD = """characteristic,bin,points
x,"[-inf,-1)",340
x,"[-1,0)",310
x,"[0,1)",285
x,"[1,inf)",255
purpose,car,270
purpose,debt,265
purpose,business,200
"""


def with_purpose(number, size, debt="debt"):
    loans = cohort(number, size)
    return loans.assign(purpose=np.array(["car", debt, debt, "car", "business"])[loans.index % 5])


def run_card(folder, judged, newest):
    (folder / "card.csv").write_text(CARD)
    cohorts = [with_purpose(DEVELOPMENT, 3000), judged, newest]
    listed = {"categorical": ["purpose"]}
    return run(folder, cohorts, champion={"pd": None, "points": "card.csv"}, characteristics=listed)


def test_renamed_codes_lead_the_page_the_workbook_and_the_verdict(tmp_path):
    result = run_card(tmp_path, with_purpose(JUDGED, 3000), with_purpose(NEWEST, 4525, debt="DC"))
    said = verdict(result)
    assert said.headline == "Red: values of purpose match no bin of the scorecard."
    assert said.likely_cause.startswith(
        "For 1,810 new accounts (40.0%, against 0.0% at development), purpose"
    )
    assert said.action.startswith("Check purpose first")
    page = (tmp_path / "reports/2020-10/monitoring.html").read_text()
    assert page.index("For 1,810 new accounts") < page.index("distribution has shifted")
    assert (
        "For 1,810"
        in pd.read_excel(tmp_path / "reports/2020-10/monitoring.xlsx", engine="openpyxl").to_string()
    )


@pytest.mark.parametrize("newest", ["debt", "DC"], ids=["repaired", "still broken"])
def test_renamed_codes_are_named_ahead_of_the_pds_that_they_make_too_high(tmp_path, newest):
    card = 'characteristic,bin,points\nx,"[-inf,0)",315\nx,"[0,inf)",268\n'
    card += "purpose,car,270\npurpose,debt,270\npurpose,business,245\n"
    (tmp_path / "card.csv").write_text(card)
    cohorts = [
        with_purpose(DEVELOPMENT, 3000),
        with_purpose(JUDGED, 6000, "DC"),
        with_purpose(NEWEST, 500, newest),
    ]
    options = {
        "champion": {"pd": None, "points": "card.csv"},
        "characteristics": {"categorical": ["purpose"]},
    }
    result = run(tmp_path, cohorts, **options, policy={"psi_red": 100})
    assert (result["discrimination"]["status"], result["checks"]["calibration"]) == ("green", "amber")
    said = verdict(result)
    assert said.headline == "Amber: values of purpose match no bin of the scorecard."
    assert said.action.startswith("Check purpose first")


def test_a_rare_adverse_code_that_is_renamed_is_named_though_other_catches_it(tmp_path):
    (tmp_path / "card.csv").write_text(
        'characteristic,bin,points\nx,"[-inf,0)",330\nx,"[0,inf)",270\nccj,none,270\nccj,open,230\nccj,other,265\n'
    )

    def with_ccj(number, code):
        loans = cohort(number, 1500)
        return loans.assign(ccj=np.where(loans.index % 15, "none", code))

    cohorts = [with_ccj(DEVELOPMENT, "open"), with_ccj(NEWEST, "OPN")]
    options = {"champion": {"pd": None, "points": "card.csv"}, "characteristics": {"categorical": ["ccj"]}}
    said = verdict(run(tmp_path, cohorts, **options))
    assert (
        "For 100 new accounts (6.7%, against 0.0% at development), ccj has a value that is new"
        in said.likely_cause
    )


@pytest.mark.parametrize(("share", "is_doubted"), [(0, False), (0.7, True)])
def test_a_score_that_is_overwritten_after_default_is_not_simply_green(tmp_path, share, is_doubted):
    judged = cohort(JUDGED, 3000)
    judged.loc[judged[judged.defaulted.notna()].sample(frac=share, random_state=0).index, "x"] = 5
    options = {"champion": {"pd": None, "score": "x", "higher_is": "riskier"}}
    said = verdict(run(tmp_path, [cohort(DEVELOPMENT, 3000), judged], **options))
    assert ("may have been refreshed after defaults were known" in said.likely_cause) == is_doubted
    assert ("as they were when each account was scored" in said.action) == is_doubted


def test_codes_renamed_long_ago_are_named_as_the_cause_of_a_low_gini(tmp_path):
    def renamed(loans):
        return loans.assign(grade=np.where(loans.x > 0, "H", "L"))

    then = cohort(DEVELOPMENT, 3000)
    cohorts = [then.assign(grade=np.where(then.x > 0, "high", "low")), renamed(cohort(JUDGED, 3000))]
    (tmp_path / "card.csv").write_text("characteristic,bin,points\ngrade,high,500\ngrade,low,560\n")
    result = run(
        tmp_path,
        cohorts,
        champion={"pd": None, "points": "card.csv"},
        characteristics={"categorical": ["grade"]},
    )
    assert result["discrimination"]["gini"] == 0
    assert verdict(result).headline == "Red: values of grade match no bin of the scorecard."


@pytest.mark.parametrize(
    ("change", "headline"),
    [
        (lambda income: income * 1000, "Amber: income has left its usual range, as if rescaled."),
        (lambda income: income / 12, "Amber: income has left its usual range, as if rescaled."),
        (lambda income: income.where(income.index % 2 == 0), "Amber: income has gone missing."),
        (lambda income: income * 1.5, "Amber: one characteristic has shifted."),
    ],
)
@pytest.mark.parametrize(("zeros", "spread"), [(0, 1), (0.5, 0.4)])
def test_a_broken_feed_is_told_from_a_real_shift(tmp_path, change, headline, zeros, spread):
    random = np.random.default_rng(0)
    loans = cohort(
        DEVELOPMENT, 2000, income=random.lognormal(10, spread, 2000) * (random.random(2000) >= zeros)
    )
    assert verdict(compared(tmp_path, loans, loans.assign(income=change(loans.income)))).headline == headline


def test_a_fault_that_could_not_have_caused_the_alarm_does_not_take_the_headline(tmp_path):
    """A few values match no bin, while x really shifts. z goes blank, but the card does not read it."""
    (tmp_path / "card.csv").write_text(CARD)
    then, newest = with_purpose(DEVELOPMENT, 3000), with_purpose(NEWEST, 2000)
    newest = newest.assign(x=newest.x + 1, purpose=newest.purpose.where(newest.index >= 24, "boat"))
    dead = cohort(JUDGED, 3000, slope=0, purpose="car")
    options = {"champion": {"pd": None, "points": "card.csv"}}
    options |= {"characteristics": {"numeric": ["x", "z"], "categorical": ["purpose"]}}
    result = run(tmp_path, [then.assign(z=then.x), dead, newest], **options)
    assert verdict(result).headline == "Red: Gini is below the floor."
    result["discrimination"]["status"] = "green"
    said = verdict(result)
    assert said.headline == "Red: the population has shifted."
    assert "For 24 new accounts" in said.likely_cause


def test_a_score_declared_the_wrong_way_is_not_called_a_failed_model(tmp_path):
    result = compared(
        tmp_path, cohort(DEVELOPMENT, 2000), cohort(JUDGED, 2000), score="pd", higher_is="safer"
    )
    said = verdict(result)
    assert said.headline == "Red: the score's direction looks wrongly declared."
    assert f"its Gini would be {-result['discrimination']['gini']:.1%}" in said.likely_cause
    assert said.action.startswith("Check --higher-is first. If nothing is wrong there, ")


def test_a_score_that_was_turned_round_later_is_named_too(tmp_path):
    result = compared(tmp_path, cohort(DEVELOPMENT, 2000), cohort(JUDGED, 2000, slope=-1))
    assert verdict(result).headline == "Red: the score ranks backwards."


def test_a_score_that_merely_stopped_working_has_no_likely_cause(tmp_path):
    said = verdict(compared(tmp_path, cohort(DEVELOPMENT, 2000), cohort(JUDGED, 2000, slope=0)))
    assert (said.headline, said.likely_cause) == ("Red: Gini is below the floor.", "")


@pytest.mark.parametrize(("sold", "is_warned"), [(0, False), (120, True)])
def test_a_sale_of_loans_is_warned_of_and_ordinary_prepayment_is_not(tmp_path, sold, is_warned):
    def path(n, cohort_sold):
        if n % 10 == 0 or n < cohort_sold:
            return [0]
        return [0, 0, 90 * (n % 7 == 0 and n < 330)]

    loans = kit.lives(
        *((f"a{n}", "2020-01", n, path(n, 0)) for n in range(400)),
        *((f"b{n}", "2020-02", n, path(n, sold)) for n in range(400)),
    )
    kit.workspace(tmp_path, kit.TINY)
    monitoring.ingest(tmp_path, kit.save(loans, tmp_path / "loans.parquet"))
    result = monitoring.run(tmp_path, month="2020-04", until="measure", defer_refresh=True)
    assert any("as after a sale of loans" in each for each in result["warnings"]) == is_warned
    if is_warned:
        stayed = [n for n in range(400) if len(path(n, sold)) > 1]
        bads, goods = ([n for n in stayed if bool(path(n, sold)[-1]) == side] for side in (True, False))
        expected = np.sign(np.subtract.outer(goods, bads)).mean()
        assert result["discrimination"]["leavers"]["gini_without"] == pytest.approx(expected)


def test_the_share_of_leavers_is_weighted(tmp_path):
    """Goods are sampled one in ten, so that most rows are bads."""

    def rows(prefix, month, sold):
        for n in range(300):
            yield f"{prefix}{n}", month, n, [0, 0, 90] if n < 200 else [0] if n >= 300 - sold else [0, 0, 0]

    loans = kit.lives(*rows("a", "2020-01", 0), *rows("b", "2020-02", 30))
    kit.workspace(tmp_path, kit.TINY, columns={"weight": "w"})
    monitoring.ingest(
        tmp_path, kit.save(loans.assign(w=np.where(loans.score < 200, 1, 10)), tmp_path / "loans.parquet")
    )
    result = monitoring.run(tmp_path, month="2020-04", until="measure", defer_refresh=True)
    leavers = result["discrimination"]["leavers"]
    assert (leavers["share"], leavers["development_share"]) == (pytest.approx(300 / 1200), 0)


def test_a_sale_is_named_ahead_of_the_pds_that_it_makes_look_too_high(tmp_path):
    def path(n, is_sold):
        return [0] if is_sold and n % 4 else [0, 0, 90 * (n % 3 == 0 and n < 700)]

    loans = kit.lives(
        *((f"a{n}", "2020-01", n, path(n, False)) for n in range(1000)),
        *((f"b{n}", "2020-02", n, path(n, True)) for n in range(1000)),
    )
    kit.workspace(tmp_path, kit.TINY)
    monitoring.ingest(tmp_path, kit.save(loans, tmp_path / "loans.parquet"))
    said = verdict(monitoring.run(tmp_path, month="2020-04", until="measure", defer_refresh=True))
    assert said.headline == "Amber: so many accounts left early that the outcomes are in doubt."
    assert "Without them the bad rate is 23.6%" in said.likely_cause


def test_defaults_that_stop_arriving_are_not_taken_for_a_good_year(tmp_path):
    result = compared(tmp_path, cohort(DEVELOPMENT, 2000), cohort(JUDGED, 2000, odds=0.01))
    assert verdict(result).headline == "Amber: defaults may be missing from the data."


def test_a_reversed_score_puts_the_gain_in_doubt_on_the_page_that_is_signed(tmp_path):
    cohorts = [cohort(n, 800) for n in range(4)]
    cohorts[1:] = [each.assign(pd=1 - each.pd) for each in cohorts[1:]]
    run(tmp_path, cohorts, policy={"holdout_cohorts": 1}, refresh={"families": ["logit"], "windows": ["all"]})
    assert monitoring.refresh(tmp_path)["refresh"]["gain"] > 0.5
    page = (tmp_path / "reports/2020-10/comparison.html").read_text()
    assert page.index("read the other way round") < page.index("so is any gain") < page.index("In money.")
