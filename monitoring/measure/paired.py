"""Two models on the same accounts: each one's ranking, and the paired test of the gain."""

from dataclasses import replace

from monitoring.measure.discrimination import for_drawing, ranking
from monitoring.portfolio.samples.sample import Sample, as_risk
from monitoring.results import Figures
from monitoring.stats.discrimination import Estimate, ScoreCounts, paired_gain, point_gini, roc_curve
from monitoring.stats.significance import interval, upper_tail


def paired_test(both: Sample, higher_is: str, rival_is: str, min_bads: int) -> tuple[Figures, Figures]:
    """After `Sample.beside`: the figures, and the two ROC curves. Memory does not grow with the scores."""
    if few := both.few_counts(higher_is, "rival"):
        old, new = few[0], replace(few[0], risk=as_risk(few[1]["rival"], rival_is))
        figures = paired_figures(old, new, min_bads)
        curves = [[] if figures["reason"] else roc_curve(each) for each in (old, new)]
    else:
        narrow = replace(both, sql=f"select score, rival, is_bad, weight from {both.relation}").kept_as(
            "paired"
        )
        rival = replace(narrow, sql=f"select rival as score, is_bad, weight from {narrow.relation}")
        (old, old_curve), (new, new_curve) = (
            narrow.ranked_with_curve(higher_is),
            rival.ranked_with_curve(rival_is),
        )
        figures, curves = _sides(old, new, min_bads), [old_curve, new_curve]
        if not figures["reason"]:
            figures |= _tested(_gain_in_sql(narrow, old, new, higher_is=higher_is, rival_is=rival_is))
    return figures, dict(zip(("champion", "challenger"), map(for_drawing, curves), strict=True))


def paired_figures(champion: ScoreCounts, challenger: ScoreCounts, min_bads: int) -> Figures:
    """The paired test on the same cells, or the reason why there is none."""
    figures = _sides(champion, challenger, min_bads)
    return figures if figures["reason"] else figures | _tested(paired_gain(champion, challenger.risk))


def _gain_in_sql(both: Sample, old: ScoreCounts, new: ScoreCounts, **directions: str) -> Estimate:
    """As `paired_gain`."""
    gain, variance = point_gini(new) - point_gini(old), 0.0
    goods, bads = old.take(~old.is_bad), old.take(old.is_bad)
    for row in both.rows(
        "checks/discrimination/paired_spread",
        gain=gain,
        goods=goods.weight.sum(),
        bads=bads.weight.sum(),
        **directions,
    ):
        side = bads if row["is_bad"] else goods
        variance += side.accounts / (side.accounts - 1) * row["spread"] / float(side.weight.sum()) ** 2
    return Estimate(gain, variance)


def _sides(champion: ScoreCounts, challenger: ScoreCounts, min_bads: int) -> Figures:
    figures: Figures = {"accounts": champion.accounts, "bads": champion.bads}
    for side, counts in (("champion", champion), ("challenger", challenger)):
        ranked, found = ranking(counts, min_bads)
        if found is None:
            return figures | {"reason": ranked["reason"]}
        figures |= _with_interval(f"{side}_gini", found.gini.value, found.interval) | {f"{side}_ks": found.ks}
    return figures | {"reason": None}


def _tested(gain: Estimate) -> Figures:
    figures = _with_interval("gain", gain.value, interval(gain.value, gain.variance, limit=2))
    return figures | {"p_value": upper_tail(gain.value, gain.variance)}


def _with_interval(name: str, value: float, limits: tuple[float, float]) -> Figures:
    return {name: value, f"{name}_low": limits[0], f"{name}_high": limits[1]}
