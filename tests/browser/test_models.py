import pytest

from tests.browser.checks import faults
from tests.jobs.test_two_stage_files import fit_borrowers
from tests.reports.test_model_page import document

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("family", "inputs"), [("logit", "woe"), ("discriminant", "raw"), ("bayesian-logit", "woe")]
)
def test_a_model_document_fits_a_desk_screen_a_phone_and_paper(browser, family, inputs, tmp_path):
    document(tmp_path, family=family, options={"inputs": inputs})
    assert faults(browser, tmp_path / "model.html") == []


@pytest.mark.parametrize("options", [{}, {"tree_depth": 8, "tree_pruning": 0}])
def test_trees_fit_a_desk_screen_a_phone_and_paper(browser, options, tmp_path):
    names = {"usage": "utilisation_momentum", "lates": "LATE PAYMENTS WITHIN THE MOST RECENT MONTHS"}
    fit_borrowers(tmp_path, names, options=options, report=tmp_path / "model.html")
    assert faults(browser, tmp_path / "model.html") == []
