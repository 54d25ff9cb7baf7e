import tomllib

import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring.challenger.search.candidates import Searcher
from monitoring.models.training import Recipe, TrainingSet
from monitoring.months import Month
from tests import kit, panels

BORROWERS = kit.TINY | {"unit": "borrower", "columns": kit.TINY["columns"] | {"borrower": "who"}}


def book(*accounts):
    """An account's name starts with its borrower's letter; one that starts with "?" has none."""
    lives = kit.lives(("x", "2020-01", 700, [0] * 6), *accounts)
    return lives.assign(who=lives.id.str[0].replace("?", None))


def test_a_borrower_is_counted_once_and_is_bad_if_any_loan_is(tmp_path):
    loans = book(
        ("a1", "2020-02", 600, [0, 0, 0, 0]),
        ("a2", "2020-03", 990, [0, 30, 90]),
        ("b1", "2020-02", 610, [0, 90]),
        ("b2", "2020-02", 610, [0, 30]),
        ("c1", "2020-02", 620, [0, 0, 0, 0]),
        ("c2", "2020-03", 620, [0, 30]),
        ("d1", "2020-02", 630, [0]),
        ("d2", "2020-03", 630, [0, 0, 0]),
        ("d3", "2020-04", 630, [90, 120]),
        ("?1", "2020-02", 640, [0]),
        ("?2", "2020-02", 605, [0, 0, 0, 0]),
    )
    monitoring.ingest(kit.workspace(tmp_path, BORROWERS), kit.save(loans, tmp_path / "loans.csv"))
    ranking = monitoring.run(tmp_path, month="2020-05")["discrimination"]
    # a and b are bad, c is unknown, and d is good since its third loan is not mature.
    assert [ranking[key] for key in ("accounts", "bads", "unknown", "left_early")] == [5, 2, 1, 1]
    # On first loans' scores, the bads (600, 610) are below the goods (605, 630, 640) in five pairs of six.
    assert ranking["gini"] == pytest.approx(2 * 5 / 6 - 1)


def test_a_development_file_is_counted_by_borrower_too(tmp_path):
    rows = {"who": list("aabbcde"), "score": [1, 9, 2, 2, 3, 4, 1.5], "bad": [0, 1, 1, 1, 0, 0, 0]}
    kit.workspace(tmp_path, BORROWERS, development={"from": None, "file": "then.csv", "target": "bad"})
    kit.save(pd.DataFrame(rows), tmp_path / "then.csv")
    monitoring.ingest(tmp_path, kit.save(book(), tmp_path / "loans.csv"))
    result = monitoring.run(tmp_path, month="2020-05")
    assert result["stability"]["development_accounts"] == 5
    assert result["discrimination"]["development_gini"] == pytest.approx(2 * 5 / 6 - 1)


def test_no_borrower_is_on_both_sides_of_a_validation_split(monkeypatch):
    rng = np.random.default_rng(0)
    who, cohorts = rng.integers(300, size=3000), np.sort(rng.integers(12, size=3000))
    risk = rng.normal(size=3000)
    rows = pd.DataFrame({"risk": risk})
    training = TrainingSet(rows, rng.normal(size=3000) + risk > 1, np.ones(3000), subjects=who)
    splits, validate = [], Searcher._validate

    def watched(self, candidate, parts, checks, *rest):
        splits.extend(zip(parts, checks, strict=True))
        validate(self, candidate, parts, checks, *rest)

    monkeypatch.setattr(Searcher, "_validate", watched)
    windows = {"all": Month(0).through(Month(11)), "before-break": Month(0).through(Month(5))}
    Searcher(training, cohorts, Recipe(), Month(9).through(Month(11)), who, True).search(
        ["logit"], windows, False
    )
    assert len(splits) == 4
    for part, check in splits:
        assert not set(part.subjects) & set(check.subjects)
        assert len(set(check.subjects)) == len(check.subjects) > 100


@pytest.mark.slow
def test_real_cards_by_borrower_match_pandas(tmp_path, shared):
    cards = shared / "data" / "cards"
    settings = tomllib.loads((cards / "scorewatch.toml").read_text(encoding="utf-8"))
    monitoring.ingest(kit.workspace(tmp_path, settings, unit="borrower"), cards / "panel.parquet")
    result = monitoring.run(tmp_path, month="2020-01", defer_refresh=True)

    panel = pd.read_parquet(cards / "panel.parquet").sort_values("month")
    panel["age"] = panels.numbered(panel.month) - panels.numbered(panel.opened)
    panel["defaults"] = (panel.days_past_due >= 60) & (panel.age <= 12)
    loans = panel.groupby("account_id").agg(
        {"borrower_id": "first", "opened": "first", "defaults": "any", "age": "max", "days_past_due": "last"}
    )
    vanished = (loans.age < 12) & (loans.days_past_due >= 30)
    loans["bad"] = np.where(loans.defaults, 1, np.where(vanished, np.nan, 0))
    bad = loans[loans.opened.between("2018-02", "2019-01")].groupby("borrower_id").bad.agg(panels.any_bad)
    ranking = result["discrimination"]
    assert [ranking[key] for key in ("accounts", "bads", "unknown")] == [
        bad.count(),
        bad.sum(),
        bad.isna().sum(),
    ]
    assert result["stability"]["accounts"] == loans[loans.opened == "2020-01"].borrower_id.nunique()
    development = loans[loans.opened.between("2015-02", "2017-01")]
    assert result["stability"]["development_accounts"] == development.borrower_id.nunique()


def test_a_pd_is_set_against_the_loans_that_were_scored(tmp_path):
    loans = book(
        ("a1", "2020-02", 0.1, [0] * 4), ("a2", "2020-03", 0.1, [0, 90]), ("b1", "2020-02", 0.1, [0, 90])
    )
    loans["score"] = 0.1
    kit.workspace(tmp_path, BORROWERS, champion={"score": None, "higher_is": None, "pd": "score"})
    monitoring.ingest(tmp_path, kit.save(loans, tmp_path / "loans.csv"))
    result = monitoring.run(tmp_path, month="2020-05")
    assert (result["discrimination"]["bads"], result["calibration"]["overall"]["bads"]) == (2, 1)
