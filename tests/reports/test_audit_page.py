from tests.reports import render
from tests.reports.reading import Page


def test_decisions_come_first_and_the_trail_runs_newest_first(made):
    entries = made("trail")
    text = Page(render.audit(entries)).text
    parts = [
        *("2 decisions, 1 against the recommendation.", entries[-1]["hash"], "Rolled back to v1"),
        *("Promoted v2", "an override", "The whole trail", "Measured 2019-10", "Stored book.parquet"),
        "not authenticated",
    ]
    positions = [text.index(part) for part in parts]
    assert positions == sorted(positions)
    assert all(entry["hash"] in text for entry in entries)


def test_an_empty_trail_offers_no_hash():
    text = Page(render.audit([], simulated=True)).text
    assert "The trail is empty." in text
    assert "Keep this hash" not in text
    assert "Simulated data." in text


def test_users_text_stays_text(made):
    text, entries = "<i>Smith & Sons</i>", made("trail")
    entries[-1]["detail"] |= {"by": text, "reason": text}
    html = render.audit(entries, name=text)
    assert text not in html
    assert html.count("&lt;i&gt;Smith &amp; Sons") == 4
