import shutil

import pytest

from tests.reports.examples import STATES, pages

pytestmark = pytest.mark.slow

# 673 pixels is A4 less the page's margins.
LAYOUTS = [("screen", 1280), ("screen", 400), ("print", 673)]

BAD_CHART_LABELS = """() => [...document.querySelectorAll("figure")].flatMap(figure => {
    const labels = [...figure.querySelectorAll("svg text")]
        .map(label => [label.textContent, label.getBoundingClientRect()])
        .filter(([, box]) => box.width);
    const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right
        && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    return labels
        .filter(([, box]) => box.height < 11 || box.left < 0 || box.right > innerWidth
            || labels.some(([, other]) => overlap(box, other)))
        .map(([text]) => text);
})"""


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.mark.parametrize("state", ["promote", "keep", "promoted", "no champion", "compare", "crowded"])
def test_pages_fit_a_desk_screen_a_phone_and_paper(browser, state, tmp_path):
    for number, html in enumerate(pages(STATES[state]())):
        path = tmp_path / f"{number}.html"
        path.write_text(html, encoding="utf-8")
        page, events = browser.new_page(), []
        page.on("console", lambda message, events=events: events.append(message.text))
        page.on("request", lambda request, events=events: events.append(request.url))
        page.goto(path.as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        for media, width in LAYOUTS:
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.evaluate(BAD_CHART_LABELS) == []
        assert events == [path.as_uri()]
        page.close()


def test_the_first_screen_holds_the_verdict_the_action_and_the_trend(browser):
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    for html in pages(STATES["promote"]()):
        page.set_content(html)
        for selector in ("h1", ".action", ".xy"):
            box = page.locator(selector).first.bounding_box()
            assert box["y"] + box["height"] <= 800
