"""Each check can fail: a sound page is spoilt in one way at a time."""

import pytest

from monitoring.reports.pages import monitoring_page
from tests.browser.checks import MAX_BYTES, faults
from tests.reports.examples import result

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


def page_with(markup, folder):
    # Without its content policy, which would stop the script and the image before the checks saw them.
    html = monitoring_page(result()).replace("Content-Security-Policy", "unused")
    (folder / "page.html").write_text(html.replace("</main>", f"{markup}</main>"), encoding="utf-8")
    return folder / "page.html"


@pytest.mark.parametrize("fault", SPOILT)
def test_a_spoilt_page_is_caught(browser, fault, tmp_path):
    assert any(found.startswith(fault) for found in faults(browser, page_with(SPOILT[fault], tmp_path)))


def test_the_style_sheet_moves_a_low_chart_to_the_next_sheet(browser, tmp_path):
    assert faults(browser, page_with(LOW_CHART.format(""), tmp_path)) == []
