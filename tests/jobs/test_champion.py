import json

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

import monitoring
from tests import kit

POINTS = """characteristic,bin,points
age,"[-inf,30)",10
age,"[30,50)",25
age,"[50,inf)",40
home,own,20
home,rent,5
"""


@pytest.fixture(scope="module")
def loans():
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"id": range(4000), "opened": np.repeat(["2020-01-10", "2020-02-10"], 2000)})
    frame["age"], frame["home"] = random.integers(20, 70, 4000), random.choice(["own", "rent"], 4000)
    frame.loc[3900:, "home"] = "boat"
    frame["score"] = np.select([frame.age < 30, frame.age < 50], [10, 25], 40) + np.where(
        frame.home == "own", 20, 5
    )
    frame["pd"] = 1 / (1 + np.exp(frame.score / 15))
    frame["bad"] = random.random(4000) < frame.pd
    return frame.assign(defaulted=np.where(frame.bad, "2020-03-05", None))


def gini(frame):
    return 2 * roc_auc_score(frame.bad, -frame.score) - 1


@pytest.fixture
def run(tmp_path, loans):
    def with_champion(champion, **more):
        base = kit.TINY | {"champion": champion, "outcome": {"window_months": 2, "default_date": "defaulted"}}
        folder = kit.workspace(
            tmp_path, base, characteristics={"numeric": ["age"], "categorical": ["home"]}, **more
        )
        (folder / "points.csv").write_text(POINTS)
        monitoring.ingest(folder, kit.save(loans, tmp_path / "loans.csv"), history=True, month="2020-04")
        return monitoring.run(folder, month="2020-04")

    return with_champion


SOURCES = {
    "points": {"points": "points.csv"},
    "score": {"score": "score", "higher_is": "safer"},
    "pd": {"pd": "pd"},
    "pd graded in points": {"pd": "pd", "bands": [540, 570]},
}


@pytest.mark.parametrize("champion", SOURCES.values(), ids=SOURCES)
def test_every_source_of_the_same_ranking_gives_the_same_gini(run, loans, champion):
    ranking = run(champion)["discrimination"]
    assert (ranking["development_gini"], ranking["gini"]) == pytest.approx(
        (gini(loans[:2000]), gini(loans[2000:]))
    )


def test_a_value_that_no_row_takes_is_named_counted_and_given_the_lowest_points(run):
    home = run(SOURCES["points"], policy={"stability_cohorts": 3})["stability"]["characteristics"]["home"]
    assert home["unmatched"] == 100
    assert [(each["bin"], each["points"]) for each in home["bins"] if each["new"]] == [("boat", 5)]


def test_a_score_column_gets_pds_from_a_logit_of_the_development_outcome(run, loans, tmp_path):
    run(SOURCES["score"])
    model = json.loads(kit.query(tmp_path, "select document from models")[0][0])["model"]
    expected = LogisticRegression(C=np.inf, tol=1e-10).fit(loans[["score"]][:2000], loans.bad[:2000])
    assert (model["intercept"], model["slope"]) == pytest.approx(
        (expected.intercept_[0], expected.coef_[0, 0]), abs=1e-4
    )


def test_a_backwards_score_stops_the_first_run_and_freezes_nothing(run, tmp_path):
    with pytest.raises(monitoring.ScorewatchError, match="higher_is"):
        run({"score": "score", "higher_is": "riskier"})
    assert kit.query(tmp_path, "select count(*) from models") == [(0,)]
    assert run(SOURCES["score"])["discrimination"]["gini"] > 0


def test_a_fitted_champion_has_an_out_of_sample_development_gini(run, loans, tmp_path):
    from monitoring.models.documents import model_from_document

    result = run(None)
    model = model_from_document(json.loads(kit.query(tmp_path, "select document from models")[0][0]), "v1")
    in_sample = gini(loans[:2000].assign(score=model.scores(loans[:2000])))
    assert result["champion"] == "v1"
    assert in_sample - 0.08 < result["discrimination"]["development_gini"] < in_sample


def test_the_development_sample_can_be_a_file(run, loans, tmp_path):
    kit.save(loans[:700][["age", "home", "score", "bad"]], tmp_path / "sample.csv")
    result = run(SOURCES["score"], development={"from": None, "file": "sample.csv", "target": "bad"})
    assert result["stability"]["development_accounts"] == 700
    assert result["discrimination"]["development_gini"] == pytest.approx(gini(loans[:700]))
    assert result["discrimination"]["cohorts"] == ["2020-02", "2020-02"]
