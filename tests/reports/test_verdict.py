import pytest

from tests.reports.edits import with_ginis
from tests.reports.examples import STATES
from tests.reports.reading import month_name
from tests.reports.render import verdict

BELOW = "Red: Gini is below the floor."
UNJUDGED = "Grey: Gini cannot be judged."


# Braces are filled in from the result.
@pytest.mark.parametrize(
    ("state", "headline", "summary", "action"),
    [
        ("green", "Green: the model still works.", "above the 20% floor", "No action"),
        (
            "promote",
            "Red: replace the model.",
            "v2 has a Gini of {refresh[challenger_gini]:.1%} against",
            "promote v2",
        ),
        ("keep", BELOW, "It is not recommended", "Keep the champion"),
        ("scheduled", "Green: the model works, but a challenger does better.", "awaits", "promote v2"),
        ("waiting", BELOW, "before December 2019", "scorewatch refresh"),
        ("undecided", "Red: replace the model.", "v2, from April 2020", "comparison of April 2020"),
        ("pending", BELOW, "has not run yet", "Check that the refresh runs"),
        ("failed", BELOW, "Too few bads.", "what stopped the refresh"),
        (
            "fallen",
            "Amber: the model ranks risk less well than it did.",
            "but down from {discrimination[development_gini]:.1%}",
            "why Gini",
        ),
        ("score shift", "Red: the population has shifted.", "above the 20% floor", "cut-offs"),
        (
            "characteristic shift",
            "Amber: one characteristic has shifted.",
            "income (PSI {stability[characteristics][income][psi]:.3f})",
            "income",
        ),
        ("no outcomes", UNJUDGED, "matures in 2018-12", "not read this month as a pass"),
        ("no accounts", "Green: the model still works.", "No new accounts.", "No action"),
        ("no champion", "Grey: there is no model yet.", "No champion is in force", "first model"),
        ("compare", BELOW, "Gini is {discrimination[gini]:.1%}", "Re-estimate"),
        ("compare without outcomes", UNJUDGED, "No --target was given.", "known outcomes"),
    ],
)
def test_each_state_has_its_own_verdict(made, state, headline, summary, action):
    result = made(state)
    found = verdict(result)
    assert found.headline == headline
    assert summary.format(**result) in found.summary
    assert action in found.action


# {2} is the month two before the result's.
@pytest.mark.parametrize(
    ("ginis", "champions", "since"),
    [
        ([0.45, 0.41, 0.33, 0.24, 0.19, 0.15, 0.099], None, "at every reading since {2}."),
        ([0.3, 0.1, None, 0.1], None, "at every reading since {2}."),
        ([0.3, None, 0.1], None, "since its last reading, in {2}."),
        ([0.1, 0.1, 0.1], None, "at every reading shown, back to {2}."),
        ([0.1, 0.3, 0.1, 0.1], None, "since {1}, and was below it as early as {3}."),
        ([0.1, 0.1, 0.1], ["v1", "v2", "v2"], "back to {1}."),
        ([0.1, 0.1], ["v1", "v2"], "no earlier reading."),
    ],
)
def test_it_says_since_when_this_champion_has_been_below_the_floor(made, ginis, champions, since):
    result = with_ginis(made("green"), ginis, champions)
    assert verdict(result).summary.endswith(since.format(*(month_name(result["month"], n) for n in range(4))))


def test_a_newer_challenger_supersedes_an_undecided_one(made):
    result = made("superseded")
    assert result["trigger"]["undecided"]["recommendation"] == "promote"
    assert "promote" not in verdict(result).action


def test_an_undecided_challenger_that_lost_is_not_urged(made):
    found = verdict(made("waiting"))
    assert "was not recommended" in found.summary
    assert "replace" not in found.headline


def test_figures_near_a_limit_agree_with_their_colour(made):
    assert "Gini is 19.96% " in verdict(with_ginis(made("green"), [0.1996])).summary
    shifted = made("score shift")
    shifted["stability"]["score"]["psi"] = 0.2502
    assert "PSI is 0.2502," in verdict(shifted).summary
    # Four fifths of 51.3% is 41.04%, so 41.0% would look like a fall of more than a fifth.
    lower = with_ginis(made("green"), [0.41049])
    lower["discrimination"]["development_gini"] = 0.513
    assert "Gini is 41.05% " in verdict(lower).summary


def test_a_large_psi_that_is_not_significant_is_not_called_stable(made):
    result = made("green")
    result["stability"]["score"]["psi"] = 0.3
    texts = [finding.text for finding in verdict(result).findings]
    assert "The score's PSI is 0.300, but with this many accounts the shift is not significant." in texts


@pytest.mark.parametrize("state", STATES)
def test_the_first_finding_is_as_bad_as_an_alarming_month_and_no_worse(made, state):
    result = made(state)
    first = verdict(result).findings[0].status
    assert first == result["status"] or (first, result["status"]) == ("grey", "green")
