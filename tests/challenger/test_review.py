"""The review of a card. The accounts are simulated."""

from dataclasses import replace

import numpy as np
import pytest

import monitoring
from monitoring.challenger.review import report
from monitoring.challenger.review.measure import review_card
from monitoring.models.binning.bins import MISSING, Bin, intervals
from monitoring.models.families import fit_family
from monitoring.models.scorecard.model import Characteristic, Scorecard
from monitoring.models.scorecard.points_table import read_points_table
from monitoring.models.training import Recipe
from monitoring.scoring.reasons import reason_codes, reasons_of
from monitoring.settings.modelling import ModelOptions
from tests import kit
from tests.checks import books
from tests.jobs.applicants import workspace_with
from tests.models.binning.test_thin import bureau, flagged
from tests.reports.reading import section, words


def number(name, edges, points):
    return Characteristic(name=name, numeric=True, bins=(*intervals(edges), MISSING), points=points)


def kinds(name, **points):
    bins = tuple(Bin(categories=(each,)) for each in points)
    return Characteristic(name=name, numeric=False, bins=bins, points=tuple(points.values()))


def test_turns_and_signs_are_read_from_the_points():
    new = [
        number("age", [30, 40, 50], (1, 5, 5, 2, 0)),
        number("debt", [5], (1, 9, 9)),
        kinds("home", own=1, rent=5),
    ]
    old = [
        number("age", [35], (1, 9, 20)),
        number("debt", [2, 7], (9, 5, 1, 0)),
        kinds("home", Rent=2, OWN=8, x=0),
    ]
    found = review_card(Scorecard(characteristics=new), None, {}, Scorecard(characteristics=old))
    assert [(each.characteristic, each.bin, each.is_highest) for each in found.turns] == [
        ("age", "[30,40)", True)
    ]
    assert (found.opposite_signs, found.best_if_missing, found.thin_bins) == (
        ["debt", "home"],
        ["debt"],
        None,
    )
    assert (
        review_card(
            *[Scorecard(characteristics=new), None, {}], Scorecard(characteristics=new)
        ).opposite_signs
        == []
    )


@pytest.mark.parametrize(
    ("family", "inputs"),
    [("logit", "woe"), ("discriminant", "raw"), ("bayesian-probit", "woe"), ("two-stage", "woe")],
)
def test_failed_feeds_are_what_scoring_blanks_gives(family, inputs):
    training = replace(bureau(29, 0), weight=np.resize([1.0, 3.0], 3000))
    fit = fit_family(family, training, Recipe(ModelOptions(inputs=inputs)))
    found = review_card(fit.model, fit.statistics, {}, None)
    feeds = found.failed_feeds

    def accepted(rows):
        return pytest.approx(np.average(fit.model.scores(rows) >= feeds.cutoff, weights=training.weight))

    assert feeds.accepted == accepted(training.rows)
    assert 0.35 < feeds.accepted < 0.65
    assert feeds.accepted_if_blank == {
        name: accepted(training.rows.assign(**{name: np.nan})) for name in fit.model.inputs
    }
    if fit.model.points_table:
        assert feeds.accepted_if_blank["enquiries"] < feeds.accepted + 0.1
        assert [(each.bin, each.accounts, each.bads) for each in found.thin_bins] == [("missing", 29, 0)]


def test_a_feed_whose_failure_would_accept_nearly_everyone_is_a_finding(tmp_path):
    training = bureau(400, 0)
    rows = training.rows.rename(columns={"enquiries": "<b>"}).assign(bad=training.is_bad * 1)
    page = tmp_path / "model.html"
    monitoring.fit(kit.save(rows, tmp_path / "in.csv"), target="bad", out=tmp_path / "m.json", report=page)
    text = words(section(page.read_text(encoding="utf-8"), "review"))
    assert "a missing value has the best points of <b>" in text and "on a failed feed of <b>" in text
    assert "No bin that holds accounts is thin" in text and "No number's points change direction" in text


@pytest.mark.slow
def test_a_lenders_table_is_reviewed_on_the_development_sample(tmp_path):
    rows = ['age,"[18,40)",10', 'age,"[40,60)",30', 'age,"[60,inf)",20', "age,missing,45"]
    (tmp_path / "points.csv").write_text("\n".join(["characteristic,bin,points", *rows]))
    loans = workspace_with(tmp_path, {"points": "points.csv"})[:1000]
    blank = loans[loans.age.isna()]
    text = words(section((tmp_path / "reports/models/v1.html").read_text(encoding="utf-8"), "review"))
    assert "a thin bin has the best points of age" in text and "turning at 40 to under 60" in text
    assert f"age: missing {len(blank)} {blank.bad.sum()} 45.0 45.0" in text


def test_a_sound_card_takes_a_line():
    card = Scorecard(characteristics=[number("age", [30], (1, 5, 3))])
    assert report.findings(review_card(card, None, {}, card)) == []


@pytest.mark.slow
def test_the_comparison_and_the_challengers_document_give_one_review(crisis):
    refresh = monitoring.run(crisis, month="2022-06")["refresh"]
    feeds = refresh["review"]["failed_feeds"]
    assert feeds["accepted_if_blank"].keys() == {row["characteristic"] for row in refresh["scorecard"]}
    comparison, document = (
        words(section((crisis / "reports" / page).read_text(encoding="utf-8"), name)).partition("Thin bins.")[
            2
        ]
        for page, name in [
            ("2022-06/comparison.html", "review-of-the-challenger"),
            (f"models/{refresh['challenger']}.html", "review"),
        ]
    )
    assert comparison == document
    assert "Signs." in comparison and f"accepts {feeds['accepted']:.1%}" in comparison


def listed(tmp_path, rows, kinds=None):
    lines = [f'x,"{bin}",{points}' for bin, points in rows.items()]
    (tmp_path / "card.csv").write_text("\n".join(["characteristic,bin,points", *lines]))
    return read_points_table(tmp_path / "card.csv", kinds)


RISING = {"[-inf,1)": 10, "[1,2)": 20, "[2,inf)": 30}


@pytest.mark.parametrize(
    ("new", "old", "kinds"),
    [
        (RISING, {0: 30, 1: 20, 2: 10}, None),
        (RISING, {0: 30, 1: 20, 2: 10}, {"x": True}),
        (RISING, {0: 30, "other": 10}, {"x": True}),
        ({"[-inf,0.5)": 10, "[0.5,inf)": 20}, {0: 30, "[1,3)": 20, "[3,inf)": 10}, None),
        ({"own": 10, "rent": 30}, {"own": 30, "other": 10}, None),
        ({"own": 10, "other": 30}, {"own": 30, "other": 10}, None),
    ],
)
def test_signs_are_read_from_listed_numbers_and_other(tmp_path, new, old, kinds):
    card, reversed_old = listed(tmp_path, new), {bin: -points for bin, points in old.items()}
    assert review_card(card, None, {}, listed(tmp_path, old, kinds)).opposite_signs == ["x"]
    assert review_card(card, None, {}, listed(tmp_path, reversed_old, kinds)).opposite_signs == []


def test_a_listed_number_can_make_a_turn_and_a_special_code_cannot(tmp_path):
    for first, turns in [(0, ["[1,3)"]), (-1, [])]:
        card = listed(tmp_path, {first: 10, "[1,3)": 40, "[3,inf)": 10})
        assert [each.bin for each in review_card(card, None, {}, None).turns] == turns


def test_a_thin_interval_level_with_the_best_is_no_finding_and_no_reason():
    training = bureau(0, 0)
    fit = fit_family("logit", training, Recipe(ModelOptions(bins={"income": [-0.5, 0.5, 2.5]})))
    found = review_card(fit.model, fit.statistics, {}, None)
    (thin,) = found.thin_bins
    assert (thin.bin, thin.points, report.findings(found)) == ("[2.5,inf)", thin.best_points, [])
    rows = training.rows[training.rows.income >= 2.5]
    assert not any(
        "income" in each for each in reason_codes(reasons_of(fit.model.points_table, {}, {}, {}), rows, 3)
    )


def test_flat_points_are_a_warning_and_a_finding(tmp_path):
    training, page = flagged(39, 0, "category"), tmp_path / "model.html"
    file = kit.save(training.rows.assign(bad=training.is_bad * 1), tmp_path / "in.csv")
    fitted = monitoring.fit(
        file, target="bad", out=tmp_path / "m.json", report=page, options={"force_in": ["flag"]}
    )
    assert any(each.startswith('"flag" is forced in with flat points') for each in fitted["warnings"])
    assert "the points are flat in flag" in words(section(page.read_text(encoding="utf-8"), "review"))


@pytest.mark.parametrize(("blanks", "said"), [(29, "only 29"), (0, "none"), (200, None)])
def test_the_pack_warns_of_a_champion_that_rewards_a_blank_on_few_accounts(tmp_path, blanks, said):
    (tmp_path / "card.csv").write_text(
        'characteristic,bin,points\nx,"[-inf,0)",60\nx,"[0,inf)",20\nx,missing,90\nx,-99,95\n'
    )
    then = books.cohort(books.DEVELOPMENT, 2000)
    then.loc[then.index[then.defaulted.isna()][:blanks], "x"] = np.nan
    cohorts = [then, books.cohort(books.JUDGED, 2000), books.cohort(books.NEWEST, 2000)]
    result = books.run(tmp_path, cohorts, champion={"pd": None, "points": "card.csv"})
    found = [each.split(" in the")[0] for each in result["warnings"] if "best points" in each]
    assert found == [f"A missing x gets its best points, though {said}"] * bool(said)
    first_screen = words((tmp_path / "reports/models/v1.html").read_text().split("<nav")[0])
    assert "missing value has the best points of x" in first_screen
