import pytest

from monitoring.reports.verdict import verdict
from tests.reports.examples import DONE, EARLIER, FALLING, STATES, refresh, result, shift


@pytest.mark.parametrize(
    ("state", "headline", "summary", "action"),
    [
        ("green", "Green: the model still works.", "above the 20% floor", "No action"),
        ("promote", "Red: replace the model.", "v2 has a Gini of 47.0% against", "promote v2"),
        ("keep", "Red: Gini is below the floor.", "It is not recommended", "Keep the champion"),
        ("scheduled", "Green: the model works, but a challenger does better.", "awaits", "promote v2"),
        ("waiting", "Red: Gini is below the floor.", "before January 2010", "scorewatch refresh"),
        ("undecided", "Red: replace the model.", "v2, from October 2009", "comparison of October 2009"),
        ("pending", "Red: Gini is below the floor.", "has not run yet", "Check that the refresh runs"),
        ("failed", "Red: Gini is below the floor.", "Too few bads.", "what stopped the refresh"),
        ("fallen", "Amber: the model ranks risk less well than it did.", "but down from 51.3%", "why Gini"),
        ("score shift", "Red: the population has shifted.", "above the 20% floor", "cut-offs"),
        ("characteristic shift", "Amber: one characteristic has shifted.", "income (PSI 0.440)", "income"),
        (
            "no outcomes",
            "Grey: Gini cannot be judged.",
            "matures in 2010-06",
            "not read this month as a pass",
        ),
        ("no accounts", "Green: the model still works.", "No accounts were opened.", "No action"),
        ("no champion", "Grey: there is no model yet.", "No champion is in force", "first model"),
        ("compare", "Red: Gini is below the floor.", "Gini is 15.0%", "Re-estimate"),
        (
            "compare without outcomes",
            "Grey: Gini cannot be judged.",
            "first cohort matures",
            "known outcomes",
        ),
    ],
)
def test_each_state_has_its_own_verdict(state, headline, summary, action):
    found = verdict(STATES[state]())
    assert found.headline == headline
    assert summary in found.summary
    assert action in found.action


@pytest.mark.parametrize(
    ("ginis", "champions", "since"),
    [
        (FALLING, None, "at every reading since October 2009."),
        ([0.3, 0.1, None, 0.1], None, "at every reading since October 2009."),
        ([0.3, None, 0.1], None, "since its last reading, in October 2009."),
        ([0.1, 0.1, 0.1], None, "at every reading shown, back to October 2009."),
        ([0.1, 0.3, 0.1, 0.1], None, "since November 2009, and was below it as early as September 2009."),
        ([0.1, 0.1, 0.1], ["v1", "v2", "v2"], "back to November 2009."),
        ([0.1, 0.1], ["v1", "v2"], "no earlier reading."),
    ],
)
def test_it_says_since_when_this_champion_has_been_below_the_floor(ginis, champions, since):
    assert verdict(result(ginis, champions=champions)).summary.endswith(since)


def test_a_newer_challenger_supersedes_an_undecided_one():
    figures = result(FALLING, trigger=DONE | {"undecided": EARLIER}, refresh=refresh("keep"))
    assert "promote" not in verdict(figures).action


def test_an_undecided_challenger_that_lost_is_not_urged():
    found = verdict(result(FALLING, trigger={"undecided": EARLIER | {"recommendation": "keep"}}))
    assert "was not recommended" in found.summary
    assert "replace" not in found.headline


def test_figures_near_a_limit_agree_with_their_colour():
    assert "Gini is 19.96% " in verdict(result([0.1996])).summary
    assert "PSI is 0.2502," in verdict(result(score=shift(0.2502, "red"))).summary
    # Four fifths of 51.3% is 41.04%, so 41.0% would look like a fall of more than a fifth.
    assert "Gini is 41.05% " in verdict(result([0.41049])).summary


def test_a_large_psi_that_is_not_significant_is_not_called_stable():
    texts = [finding.text for finding in verdict(result(score=shift(0.3))).findings]
    assert "The score's PSI is 0.300, but with this many accounts the shift is not significant." in texts


@pytest.mark.parametrize("state", STATES)
def test_the_first_finding_is_as_bad_as_an_alarming_month_and_no_worse(state):
    figures = STATES[state]()
    first = verdict(figures).findings[0].status
    assert first == figures["status"] or (first, figures["status"]) == ("grey", "green")
