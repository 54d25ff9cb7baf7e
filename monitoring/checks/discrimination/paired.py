"""Two models on the same accounts: each one's ranking, and the paired test of the gain."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from monitoring.checks.discrimination.ranking import for_drawing, ranking
from monitoring.checks.discrimination.result import CurvePoints
from monitoring.portfolio.samples.sample import Sample, as_risk
from monitoring.rendering import wording as w
from monitoring.settings import Policy
from monitoring.stats.discrimination import Estimate, ScoreCounts, paired_gain, point_gini, roc_curve
from monitoring.stats.significance import interval, upper_tail
from monitoring.terms import Terms

PAIRED_COLUMNS = (
    "accounts bads champion_gini champion_gini_low champion_gini_high challenger_gini challenger_gini_low "
    "challenger_gini_high gain gain_low gain_high p_value champion_ks challenger_ks"
)


@dataclass(frozen=True, kw_only=True)
class PairedTest:
    accounts: int
    bads: int
    champion_gini: float
    champion_gini_low: float
    champion_gini_high: float
    champion_ks: float
    challenger_gini: float
    challenger_gini_low: float
    challenger_gini_high: float
    challenger_ks: float
    gain: float
    gain_low: float
    gain_high: float
    p_value: float


@dataclass(frozen=True, kw_only=True)
class NoPairedTest:
    accounts: int
    bads: int
    reason: str


@dataclass(frozen=True, kw_only=True)
class RocCurves:
    champion: CurvePoints
    challenger: CurvePoints


def paired_test(
    both: Sample, higher_is: str, rival_is: str, min_bads: int, terms: Terms
) -> tuple[PairedTest | NoPairedTest, RocCurves]:
    """After `Sample.beside`. Memory does not grow with the scores."""
    if few := both.few_counts(higher_is, "rival"):
        old, new = few[0], replace(few[0], risk=as_risk(few[1]["rival"], rival_is))
        test = paired_counts_test(old, new, min_bads, terms)
        old_curve, new_curve = (
            roc_curve(each) if isinstance(test, PairedTest) else [] for each in (old, new)
        )
    else:
        narrow = replace(both, sql=f"select score, rival, is_bad, weight from {both.relation}").kept_as(
            "paired"
        )
        rival = replace(narrow, sql=f"select rival as score, is_bad, weight from {narrow.relation}")
        (old, old_curve), (new, new_curve) = (
            narrow.ranked_with_curve(higher_is),
            rival.ranked_with_curve(rival_is),
        )
        test = _test(old, new, lambda: _gain_in_sql(narrow, old, new, higher_is, rival_is), min_bads, terms)
    return test, RocCurves(champion=for_drawing(old_curve), challenger=for_drawing(new_curve))


def paired_counts_test(
    old: ScoreCounts, new: ScoreCounts, min_bads: int, terms: Terms
) -> PairedTest | NoPairedTest:
    """The two are the same cells, under the champion's ranking and the challenger's."""
    return _test(old, new, lambda: paired_gain(old, new.risk), min_bads, terms)


def paired_texts(test: PairedTest, policy: Policy) -> dict[str, w.IntervalText]:
    """For the champion, the challenger and the gain, with the digits that show their side of the limits."""
    floor = policy.gini_floor
    return {
        "champion": w.with_interval(
            w.percent, test.champion_gini, test.champion_gini_low, test.champion_gini_high, floor
        ),
        "challenger": w.with_interval(
            w.percent, test.challenger_gini, test.challenger_gini_low, test.challenger_gini_high, floor
        ),
        "gain": w.with_interval(w.gain, test.gain, test.gain_low, test.gain_high, policy.min_gain),
    }


def _test(
    old: ScoreCounts, new: ScoreCounts, estimate_gain: Callable[[], Estimate], min_bads: int, terms: Terms
) -> PairedTest | NoPairedTest:
    (first, champion), (second, challenger) = ranking(old, min_bads, terms), ranking(new, min_bads, terms)
    if not (champion and challenger):
        return NoPairedTest(accounts=old.accounts, bads=old.bads, reason=str(first.reason or second.reason))
    gain = estimate_gain()
    low, high = interval(gain.value, gain.variance, limit=2)
    return PairedTest(
        accounts=old.accounts,
        bads=old.bads,
        champion_gini=champion.gini.value,
        champion_gini_low=champion.interval[0],
        champion_gini_high=champion.interval[1],
        champion_ks=champion.ks,
        challenger_gini=challenger.gini.value,
        challenger_gini_low=challenger.interval[0],
        challenger_gini_high=challenger.interval[1],
        challenger_ks=challenger.ks,
        gain=gain.value,
        gain_low=low,
        gain_high=high,
        p_value=upper_tail(gain.value, gain.variance),
    )


def _gain_in_sql(both: Sample, old: ScoreCounts, new: ScoreCounts, higher_is: str, rival_is: str) -> Estimate:
    """As `paired_gain`."""
    gain, variance = point_gini(new) - point_gini(old), 0.0
    goods, bads = old.take(~old.is_bad), old.take(old.is_bad)
    parts = {
        "goods": goods.weight.sum(),
        "bads": bads.weight.sum(),
        "higher_is": higher_is,
        "rival_is": rival_is,
    }
    for row in both.rows("checks/discrimination/paired_spread", gain=gain, **parts):
        side = bads if row["is_bad"] else goods
        variance += side.accounts / (side.accounts - 1) * row["spread"] / float(side.weight.sum()) ** 2
    return Estimate(gain, variance)
