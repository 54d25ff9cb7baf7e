import html
import re

import pytest
from sklearn.metrics import roc_auc_score

import monitoring
from tests.jobs.applicants import applicants, workspace_with

HOSTILE = "<script>alert(1)</script>"


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", page.partition("<body>")[2])).split())


def document(folder, **arguments):
    applicants().rename(columns={"home": HOSTILE}).to_csv(folder / "in.csv", index=False)
    report = folder / "model.html"
    fitted = monitoring.fit(
        folder / "in.csv", target="bad", out=folder / "m.json", report=report, **arguments
    )
    return fitted, report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("family", "options", "expected"),
    [
        ("logit", {}, ["pseudo R-squared", "Stepwise selection", "Weight of evidence", "The scorecard"]),
        ("discriminant", {"inputs": "raw"}, ["Wilks' lambda", "Centroid of the bads", "Type II", "Per unit"]),
        ("bayesian-probit", {}, ["credible interval", "R-hat", "GVIF", "Perturbation", "Weights out of 100"]),
        ("boosting", {}, ["share of the gain", "no scorecard"]),
    ],
)
def test_each_family_reports_its_own_statistics(tmp_path, family, options, expected):
    fitted, page = document(tmp_path, family=family, options=options)
    text = words(page)
    assert [each for each in expected if each not in text] == []
    assert f"Gini is {fitted['cross_validated_gini']:.1%}" in text
    assert f"{fitted['in_sample_gini']:.1%} in sample" in text
    assert all(why in text for why in fitted["dropped"].values())
    assert "<script" not in page and HOSTILE in text
    assert not re.findall(r"\b(?:None|nan|inf)\b", text)


def test_an_outside_champion_gets_a_document_of_what_is_known(tmp_path):
    loans = workspace_with(tmp_path, {"score": "risk", "higher_is": "riskier"})
    text = words((tmp_path / "reports/models/v1.html").read_text(encoding="utf-8"))
    first = loans[loans.opened < "2020-02"]
    assert f"Gini is {2 * roc_auc_score(first.bad, first.risk) - 1:.1%}" in text
    assert f"Bads {first.bad.sum()}" in text
    assert "Scorewatch did not fit it" in text and "higher is riskier" in text and "Simulated data" in text


def test_a_lost_document_is_written_again_by_the_next_month(tmp_path):
    workspace_with(tmp_path, {}, month="2020-03")
    path = tmp_path / "reports/models/v1.html"
    page = path.read_text(encoding="utf-8")
    assert "by cross-validation" in words(page)
    path.unlink()
    monitoring.run(tmp_path, month="2020-04")
    assert path.read_text(encoding="utf-8") == page


@pytest.mark.slow
def test_a_challenger_is_judged_on_its_hold_out(crisis):
    refresh = monitoring.run(crisis, month="2022-06")["refresh"]
    text = words((crisis / f"reports/models/{refresh['challenger']}.html").read_text(encoding="utf-8"))
    assert f"Gini is {refresh['challenger_gini']:.1%}" in text and "on the hold-out cohorts" in text
    assert f"Bads {refresh['training_bads']:,}" in text
