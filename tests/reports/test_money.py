"""Each model is compared at its best policy, which may be to accept everyone."""

import json
import re
from datetime import UTC, datetime

import numpy as np
import pytest

from monitoring.results import to_json
from tests.challenger.strategy.books import book, measured
from tests.reports import render
from tests.reports.reading import number, opened, section, table, values, words

EARLIER, LATER = book(1), book(2)
# So many bads mend that refusing anyone loses money, though the challenger loses less.
MENDED = LATER.assign(is_bad=LATER.is_bad & (np.random.default_rng(0).random(len(LATER)) < 0.3))
# The champion's score has stopped telling anything.
BROKEN = LATER.assign(old=np.random.default_rng(0).permutation(LATER.old))


def earned(frame, column, strategy):
    """Each account's part of the profit over accepting everyone."""
    score = strategy["champion" if column == "old" else "challenger"]["classification"]["cutoff"]["score"]
    refused = frame[column] < score if column == "old" else frame[column] > score
    return (refused * np.where(frame.is_bad, 600, -100) * frame.weight).to_numpy()


def stored(strategy):
    """As the first release had it, with the gain between the cut-offs."""
    old, new = (strategy[role]["profit"] for role in ("champion", "challenger"))
    del old["at_best"], new["at_best"]
    strategy["gain"]["value"] = new["at_cutoff"] - old["at_cutoff"]
    strategy["gain"]["a_year"]["value"] = 2 * strategy["gain"]["value"]
    return strategy


def with_strategy(made, strategy):
    result = made("promote")
    result["refresh"]["strategy"] = json.loads(to_json(strategy))
    return result


def first_screen(result):
    return words(render.comparison(result).partition("</h1>")[2].partition("<nav")[0])


@pytest.mark.parametrize("kept", [dict, stored])
def test_a_challenger_that_only_loses_less_earns_nothing(made, kept):
    strategy = measured(EARLIER, MENDED)
    old, new = (earned(MENDED, column, strategy).sum() for column in ("old", "new"))
    assert old < new < 0
    assert (strategy["gain"]["value"], strategy["gain"]["a_year"]["value"]) == (0, 0)
    result = with_strategy(made, kept(strategy))
    said = first_screen(result)
    assert "Neither model's cut-off beats accepting everyone" in said
    assert "the hold-out's 3,000 accounts" in said
    cutoff = strategy["challenger"]["classification"]["cutoff"]["score"]
    assert f"scores of {cutoff:g} or less loses about EUR {float(f'{-2 * new:.3g}'):,.0f} a year" in said
    assert "no gain in money" in render.verdict(result).summary
    assert not any(re.search(r"earns[^.]*more", words(page)) for page in render.pages(result))
    sheet = opened(result)["Worth"]
    assert (values(sheet, "Gain, EUR"), values(sheet, "The challenger accepts")) == ([0, 0], ["everyone"] * 2)


@pytest.mark.parametrize(("kept", "chance"), [(dict, "unlikely to be chance"), (stored, "could be chance")])
def test_the_challenger_gets_no_credit_for_what_the_champions_cutoff_loses(made, kept, chance):
    strategy = measured(EARLIER, BROKEN)
    old, new = (earned(BROKEN, column, strategy).sum() for column in ("old", "new"))
    assert old < 0 < new
    assert strategy["gain"]["value"] == pytest.approx(new)
    result = with_strategy(made, kept(strategy))
    said = first_screen(result)
    assert f"earns about EUR {float(f'{2 * new:.3g}'):,.0f} more than the champion" in said
    assert chance in said
    assert "The champion does best to accept everyone" in said
    rows = table(section(render.comparison(result), "worth-in-money"), "<tbody>")
    assert [number(row[1]) for row in rows[:4]] == pytest.approx([old, 0, new, new], abs=0.5)


def test_a_loss_that_could_be_chance_leaves_room_for_a_gain(made):
    later = LATER.assign(is_bad=LATER.is_bad & (np.random.default_rng(0).random(len(LATER)) < 0.6))
    strategy = measured(EARLIER, later)
    each = earned(later, "new", strategy)
    assert -1.96 * each.std() * len(each) ** 0.5 < each.sum() < 0
    assert "Chance could hide one of up to EUR" in first_screen(with_strategy(made, strategy))


def test_the_interval_is_against_accepting_everyone_where_that_is_the_champions_best():
    strategy = measured(EARLIER, BROKEN)
    each, gain = earned(BROKEN, "new", strategy), strategy["gain"]
    again = each[np.random.default_rng(0).integers(len(each), size=(1000, len(each)))].sum(axis=1)
    assert gain["high"] - gain["low"] == pytest.approx(2 * 1.96 * again.std(), rel=0.06)


@pytest.mark.parametrize("seed", range(8))
def test_a_gain_never_exceeds_what_the_challenger_earns_over_either_alternative(seed):
    later = book(10 + seed, 1500)
    later["is_bad"] &= np.random.default_rng(seed).random(len(later)) < 0.3 + seed / 10
    strategy = measured(EARLIER, later)
    old, new = (max(earned(later, column, strategy).sum(), 0) for column in ("old", "new"))
    gain, mirrored = strategy["gain"], measured(EARLIER, later, swapped=True)["gain"]
    assert gain["low"] <= gain["value"] <= gain["high"]
    assert gain["value"] == pytest.approx(new - old)
    assert gain["high"] == pytest.approx(-mirrored["low"])


def test_the_cutoffs_go_wherever_the_money_does(made):
    result = made("promote")
    cutoff = result["refresh"]["strategy"]["challenger"]["classification"]["cutoff"]["score"]
    envelope = {"sender": "a@example.com", "recipients": [], "attachments": {}}
    email = render.alert(result, **envelope, sent_at=datetime(2020, 5, 1, tzinfo=UTC))
    texts = [first_screen(result), words(render.pack(result)), email.get_body(["plain"]).get_content()]
    for text in [*texts, values(opened(result)["Worth"], "The challenger accepts")[0]]:
        assert f"scores of {cutoff:g} or more" in text
    assert all(re.search("EUR.* more than the champion.* chance", text) for text in texts)


def test_the_first_screen_has_the_cutoffs_without_economics_too(made):
    assert re.search(
        r"The challenger accepts scores of [\d.]+ or more.*best separates", first_screen(made("keep"))
    )
