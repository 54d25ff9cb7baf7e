import pytest

from tests.browser.checks import faults
from tests.reports.test_model_page import document

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("family", "inputs"), [("logit", "woe"), ("discriminant", "raw"), ("bayesian-logit", "woe")]
)
def test_a_model_document_fits_a_desk_screen_a_phone_and_paper(browser, family, inputs, tmp_path):
    document(tmp_path, family=family, options={"inputs": inputs})
    assert faults(browser, tmp_path / "model.html") == []
