"""What every page must pass in Chromium. To add a page: `assert faults(browser, path) == []`."""

import io

from pypdf import PdfReader

# 673 pixels is A4 less the page's margins.
LAYOUTS = [("screen", 1280), ("screen", 400), ("print", 673)]
A4_POINTS = (595, 842)
MAX_BYTES = 1_500_000

BAD_CHART_LABELS = """() => [...document.querySelectorAll("figure")].flatMap(figure => {
    const labels = [...figure.querySelectorAll("svg text")]
        .map(label => [label.textContent, label.getBoundingClientRect()])
        .filter(([, box]) => box.width);
    const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right
        && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    return labels
        .filter(([, box]) => box.height < 11 || box.left < 0 || box.right > innerWidth
            || labels.some(([, other]) => overlap(box, other)))
        .map(([text]) => `${text} in ${figure.querySelector("figcaption")?.textContent}`);
})"""

# A link at each end of a chart takes no room, and the PDF records the sheet that it lands on.
MARK_CHARTS = """() => [...document.querySelectorAll("figure")]
    .filter(figure => figure.checkVisibility())
    .map((figure, number) => {
        figure.style.position = "relative";
        for (const end of ["top", "bottom"]) {
            const mark = figure.appendChild(document.createElement("a"));
            mark.href = `chart:${number}-${end}`;
            mark.style = `position: absolute; left: 0; ${end}: 1px; width: 4px; height: 2px`;
        }
        return figure.querySelector("figcaption")?.textContent;
    })"""


def faults(browser, path):
    """Everything wrong with a page on a desk screen, a phone and A4 paper, in words."""
    found = ["too large"] if path.stat().st_size >= MAX_BYTES else []
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.on("console", lambda message: found.append(f"console: {message.text}"))
        page.on("pageerror", lambda error: found.append(f"console: {error}"))
        page.on("request", lambda sent: sent.url == path.as_uri() or found.append(f"request: {sent.url}"))
        page.goto(path.as_uri())
        if page.inner_text("body") != _text_without_javascript(browser, path):
            found.append("needs JavaScript")
        found += _paper_faults(page)
        page.reload()
        found += _layout_faults(page)
    return found


def _text_without_javascript(browser, path):
    with browser.new_context(java_script_enabled=False, offline=True) as context:
        page = context.new_page()
        page.goto(path.as_uri())
        return page.inner_text("body")


def _layout_faults(page):
    found = []
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    for media, width in LAYOUTS:
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        if (wide := page.evaluate("document.documentElement.scrollWidth")) > width:
            found.append(f"sideways scroll: {wide} pixels in {width}")
        found += [f"unreadable label: {label}, at {width}" for label in page.evaluate(BAD_CHART_LABELS)]
    return found


def _paper_faults(page):
    page.emulate_media(media="print")
    titles = page.evaluate(MARK_CHARTS)
    sheets = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    sheet_of = {
        link["/A"]["/URI"]: number
        for number, sheet in enumerate(sheets)
        for link in (each.get_object() for each in sheet.annotations or [])
        if "/URI" in link.get("/A", {})
    }
    size = round(sheets[0].mediabox.width), round(sheets[0].mediabox.height)
    return ([] if size == A4_POINTS else [f"not A4: {size}"]) + [
        f"chart cut in two: {title}"
        for number, title in enumerate(titles)
        if sheet_of[f"chart:{number}-top"] != sheet_of[f"chart:{number}-bottom"]
    ]
