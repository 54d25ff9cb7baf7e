import re

import pytest

import monitoring
from monitoring.errors import ScorewatchError
from tests.browser.checks import faults
from tests.reports import render

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("bureau") / "demo"


@pytest.fixture(scope="module")
def story(folder):
    return monitoring.demo(folder, bureau=True)


def test_the_demo_shows_migration_a_two_stage_model_and_the_cross_population_table(story, folder):
    [refresh] = [each["refresh"] for each in story["results"] if each["refresh"]]
    assert (refresh["family"], refresh["recommendation"]) == ("two-stage", "promote")
    assert refresh["in_folds"]["holds"]
    assert story["results"][-1]["champion"] == refresh["challenger"]
    assert all(each["simulated"] and each["migration"] for each in story["results"])
    products = refresh["populations"]["columns"]["product"]
    assert len(products) == 4
    assert any(cell["loses"] for each in products for cell in each["models"] if cell["model"] == "local")
    with pytest.raises(ScorewatchError, match="not empty"):
        monitoring.demo(folder)


def test_every_page_reads_on_a_desk_screen_a_phone_and_paper(browser, story, folder):
    pages = sorted((folder / "reports").rglob("*.html"))
    assert {"comparison.html", "monitoring.html", "v2.html"} <= {path.name for path in pages}
    assert [f"{path.name}: {fault}" for path in pages for fault in faults(browser, path)] == []
    for path in pages:
        text = re.sub("<[^>]+>", " ", path.read_text(encoding="utf-8").partition("<body>")[2])
        assert not re.findall(r"\b(?:None(?! of)|nan|NaN|inf|[BL]\d{9})\b", text), path.name


def test_long_population_names_fit(browser, made, tmp_path):
    html = render.comparison(made("populations")).replace("mortgage", "W" * 40).replace("By type", "W" * 90)
    (tmp_path / "comparison.html").write_text(html, encoding="utf-8")
    assert faults(browser, tmp_path / "comparison.html") == []
