from monitoring.reports.audit import audit_page
from tests.reports.decision_examples import PROMOTION, trail
from tests.reports.test_pages import Page


def test_decisions_come_first_and_the_trail_runs_newest_first():
    entries = trail(PROMOTION, PROMOTION | {"version": "v3", "override": True})
    text = Page(audit_page("Loans", False, entries)).text
    parts = [
        *("2 decisions, 1 against the recommendation.", entries[-1]["hash"], "Promoted v3", "an override"),
        *("Promoted v2", "The whole trail", "Ran 2021-03", "Loaded loans.csv", "not authenticated"),
    ]
    positions = [text.index(part) for part in parts]
    assert positions == sorted(positions)
    assert all(entry["hash"] in text for entry in entries)


def test_an_empty_trail_offers_no_hash():
    text = Page(audit_page("Loans", True, [])).text
    assert "The trail is empty." in text
    assert "Keep this hash" not in text
    assert "Simulated data." in text


def test_users_text_stays_text():
    text = "<i>Smith & Sons</i>"
    html = audit_page(text, False, trail(PROMOTION | {"by": text, "reason": text}))
    assert text not in html
    assert html.count("&lt;i&gt;Smith &amp; Sons") == 4
