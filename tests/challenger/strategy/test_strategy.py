"""Every figure against a slow computation on the rows themselves."""

import numpy as np
import pytest

from monitoring.results import to_json
from tests.challenger.strategy.books import ECONOMICS, book, measured

EARLIER, LATER = book(1), book(2)
MODELS = [("champion", "old"), ("challenger", "new")]


@pytest.fixture(scope="module")
def found():
    return measured(EARLIER, LATER)


def accepted(frame, column, cutoff):
    return frame[column] >= cutoff if column == "old" else frame[column] <= cutoff


def lenient_first(column):
    return sorted(EARLIER[column].unique(), reverse=column == "new")


def bads(frame):
    return frame.weight[frame.is_bad].sum()


def bad_rate(frame):
    return bads(frame) / frame.weight.sum()


def earnings(frame, column, cutoff):
    return accepted(frame, column, cutoff) * np.where(frame.is_bad, -600, 100)


def best(column):
    return max(lenient_first(column), key=lambda cutoff: earnings(EARLIER, column, cutoff) @ EARLIER.weight)


@pytest.mark.parametrize(("role", "column"), MODELS)
def test_the_cutoff_is_chosen_earlier_and_judged_on_the_hold_out(found, role, column):
    cutoff, table = best(column), found[role]["classification"]
    taken = accepted(LATER, column, cutoff)
    assert table["cutoff"] == {"accepts": "some", "score": cutoff}
    assert table["bads_rejected"] == pytest.approx(bads(LATER[~taken]))
    assert table["accepted_bad_rate"] == pytest.approx(bad_rate(LATER[taken]))
    over_everyone = (earnings(LATER, column, cutoff) - np.where(LATER.is_bad, -600, 100)) @ LATER.weight
    assert found[role]["profit"]["at_cutoff"] == pytest.approx(over_everyone)
    assert pytest.approx([table["acceptance_rate"], over_everyone]) in found[role]["profit"]["curve"]


def test_the_gain_and_its_interval_agree_with_a_bootstrap(found):
    each = (
        (earnings(LATER, "new", best("new")) - earnings(LATER, "old", best("old"))) * LATER.weight
    ).to_numpy()
    weight, gain = LATER.weight.to_numpy(), found["gain"]
    draws = np.random.default_rng(0).integers(len(each), size=(1000, len(each)))
    again = each[draws].sum(axis=1) / weight[draws].sum(axis=1) * weight.sum()
    assert gain["value"] == pytest.approx(each.sum())
    assert gain["high"] - gain["low"] == pytest.approx(2 * 1.96 * again.std(), rel=0.06)
    assert gain["a_year"] == pytest.approx({key: 2 * gain[key] for key in ("value", "low", "high")})


@pytest.mark.parametrize(("role", "column"), MODELS)
def test_the_target_cutoff(found, role, column):
    cutoff = next(c for c in lenient_first(column) if bad_rate(EARLIER[accepted(EARLIER, column, c)]) <= 0.06)
    target = found[role]["target"]
    assert target["cutoff"]["score"] == cutoff
    assert target["accepted_bad_rate"] == pytest.approx(bad_rate(LATER[accepted(LATER, column, cutoff)]))


@pytest.mark.parametrize(("role", "column"), MODELS)
def test_the_zones(found, role, column):
    let_in = {c: bads(EARLIER[accepted(EARLIER, column, c)]) / bads(EARLIER) for c in lenient_first(column)}
    accept = next(c for c, share in let_in.items() if share < 0.2)
    refer = next(c for c, share in let_in.items() if share <= 0.5)
    referred = LATER[accepted(LATER, column, refer) & ~accepted(LATER, column, accept)]
    zones = found[role]["zones"]
    assert (zones["accept_cutoff"]["score"], zones["refer_cutoff"]["score"]) == (accept, refer)
    assert zones["refer"]["accounts"] == pytest.approx(referred.weight.sum())
    assert zones["refer"]["share_of_bads"] == pytest.approx(bads(referred) / bads(LATER))
    drawn = found[role]["distribution"]
    assert sum(drawn["bads"][:12]) == pytest.approx(
        bads(LATER[LATER[column] < drawn["edges"][12]]) / bads(LATER)
    )


@pytest.mark.parametrize(("role", "column"), MODELS)
def test_prices_are_for_thirds_of_the_accepted(found, role, column):
    taken, rows = LATER[accepted(LATER, column, best(column))], found[role]["prices"]
    assert sum(row["accounts"] for row in rows) == pytest.approx(taken.weight.sum())
    assert rows[0]["bad_rate"] < rows[2]["bad_rate"]
    for row, overhead in zip(rows, ECONOMICS["overheads"], strict=True):
        members = taken[taken[column].between(*row["scores"])]
        assert members.weight.sum() / taken.weight.sum() == pytest.approx(1 / 3, abs=0.04)
        assert row["price"] == pytest.approx(0.04 + overhead + bad_rate(members) * 0.6 + 0.05)


def test_swap_sets_are_at_an_equal_acceptance_rate(found):
    old = accepted(LATER, "old", best("old"))
    room, new = LATER.weight[old].sum(), 0.0 * LATER.weight
    for _, tied in LATER.groupby("new"):
        new[tied.index] = part = min(1, room / tied.weight.sum())
        room -= part * tied.weight.sum()
    for name, part in (("in", ~old * new), ("out", old * (1 - new))):
        members = LATER.assign(weight=LATER.weight * part)
        assert found["swaps"][name]["accounts"] == pytest.approx(members.weight.sum())
        assert found["swaps"][name]["bad_rate"] == pytest.approx(bad_rate(members))
    assert found["swaps"]["in"]["accounts"] == pytest.approx(found["swaps"]["out"]["accounts"])
    assert found["swaps"]["challenger_bad_rate"] == pytest.approx(
        bad_rate(LATER.assign(weight=LATER.weight * new))
    )


def test_an_account_that_one_model_does_not_score_is_left_out():
    later = LATER.assign(new=LATER.new.mask(LATER.index < 100), old=LATER.old.mask(LATER.index >= 2900))
    assert measured(EARLIER, later) == measured(EARLIER, LATER[100:2900])


def test_without_economics_there_are_no_amounts():
    found = measured(EARLIER, LATER, {})
    assert (found["rule"], found["gain"]) == ("separation", None)
    assert [found["champion"][key] for key in ("profit", "prices", "target")] == [None] * 3
    assert found["swaps"]["in"]["bad_rate"] < found["swaps"]["out"]["bad_rate"]


@pytest.mark.parametrize(
    "few", [LATER[:0], LATER[:20], LATER[LATER.is_bad]], ids=["empty", "small", "all bad"]
)
def test_too_few_accounts_give_a_reason(few):
    for found, name in ((measured(EARLIER, few), "hold-out"), (measured(few, LATER), "validation")):
        assert name in found["reason"]
        assert '"gain": null' in to_json(found)
