import re

import pytest

from tests.browser.checks import faults
from tests.browser.runs import RUNS

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=RUNS, ids=lambda run: run.__name__)
def written(request, tmp_path_factory):
    pages, loans = request.param(tmp_path_factory.mktemp(request.param.__name__))
    assert pages
    return pages, loans


def test_every_page_reads_on_a_desk_screen_a_phone_and_paper(browser, written):
    pages, _ = written
    assert [f"{path.name}: {fault}" for path in pages for fault in faults(browser, path)] == []


def test_no_page_holds_an_account_number(written):
    pages, loans = written
    numbers = set(loans.loan_id.str.lstrip("0"))
    for path in pages:
        assert not numbers & set(re.findall("[1-9][0-9]*", path.read_text(encoding="utf-8")))


def test_no_page_shows_a_missing_figure_raw(written):
    for path in written[0]:
        text = re.sub("<[^>]+>", " ", path.read_text(encoding="utf-8").partition("<body>")[2])
        assert not re.findall(r"\b(?:None(?! of)|nan|NaN|inf)\b", text)


def test_every_link_leads_to_a_file_or_a_place_on_the_page(written):
    for path in written[0]:
        html = path.read_text(encoding="utf-8")
        for link in re.findall('<a [^>]*href="([^"]+)"', html):
            assert f'id="{link[1:]}"' in html if link.startswith("#") else (path.parent / link).is_file(), (
                link
            )
