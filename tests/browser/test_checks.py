"""Each check can fail: a sound page is spoilt in one way at a time."""

import pytest

from tests.browser.checks import MAX_BYTES, faults
from tests.reports import render

pytestmark = pytest.mark.slow

# A4 has 263 mm between the margins, so this chart starts on one sheet and cannot end on it.
LOW_CHART = (
    '<div style="break-before: page; height: 230mm"></div>'
    '<figure style="{}"><figcaption>Low</figcaption><div>' + "Bar<br>" * 20 + "</div></figure>"
)
SPOILT = {
    "chart cut in two: Low": LOW_CHART.format("display: block !important; break-inside: auto"),
    "sideways scroll": '<div style="width: 500px">Wide</div>',
    "unreadable label": '<figure><svg><text y="20">One</text><text y="20">Two</text></svg></figure>',
    "request": '<img src="absent.png" alt="">',
    "console": "<script>console.error('Broken')</script>",
    "needs JavaScript": "<script>document.write('Late')</script>",
    "not A4": "<style>@page { size: A5; }</style>",
    "too large": f"<!-- {'x' * MAX_BYTES} -->",
}


@pytest.fixture
def page_with(made, tmp_path):
    def write(markup):
        # Without its content policy, which would stop the script and the image before the checks saw them.
        html = render.pack(made("compare")).replace("Content-Security-Policy", "unused")
        (tmp_path / "page.html").write_text(html.replace("</main>", f"{markup}</main>"), encoding="utf-8")
        return tmp_path / "page.html"

    return write


@pytest.mark.parametrize("fault", SPOILT)
def test_a_spoilt_page_is_caught(browser, page_with, fault):
    assert any(found.startswith(fault) for found in faults(browser, page_with(SPOILT[fault])))


def test_the_style_sheet_moves_a_low_chart_to_the_next_sheet(browser, page_with):
    assert faults(browser, page_with(LOW_CHART.format(""))) == []
