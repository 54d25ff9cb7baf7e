"""The discrimination figures of a result."""

from monitoring.errors import UndefinedError
from monitoring.measure.baseline import Performance
from monitoring.measure.sample import Sample
from monitoring.results import Figures
from monitoring.settings import Policy
from monitoring.stats.discrimination import (
    Discrimination,
    Estimate,
    ScoreCounts,
    discrimination,
    fall_p_value,
)


def measure_discrimination(
    development: Performance, judged: Sample, higher_is: str, policy: Policy
) -> Figures:
    """Gini and KS of a scored sample, and the test against development."""
    counts, _ = judged.score_counts(higher_is)
    figures, found = ranking(counts, policy.min_bads)
    then = development.gini
    exclusions = judged.rows("exclusions")[0]
    return (
        figures
        | exclusions
        | {
            "auc": found.auc if found else None,
            "ks": found.ks if found else None,
            "floor": policy.gini_floor,
            "development_gini": then.value if then else None,
            "p_value": fall_p_value(then, found.gini) if then and found else None,
            "ecb_p_value": fall_p_value(Estimate(then.value, 0), found.gini) if then and found else None,
            "gini_if_unknown": _with_unknowns(judged, higher_is) if found and exclusions["unknown"] else None,
        }
    )


def ranking(counts: ScoreCounts, min_bads: int) -> tuple[Figures, Discrimination | None]:
    """Gini with its interval, or the reason why there is none."""
    figures: Figures = {"accounts": counts.accounts, "bads": counts.bads}
    try:
        if not counts.accounts:
            raise UndefinedError("no scored account has a known outcome")
        if 0 < counts.bads < min_bads:
            raise UndefinedError(f"too few bads: {counts.bads}, where {min_bads} are needed")
        found = discrimination(counts)
    except UndefinedError as error:
        return figures | {"gini": None, "gini_low": None, "gini_high": None, "reason": str(error)}, None
    low, high = found.interval
    return figures | {"gini": found.gini.value, "gini_low": low, "gini_high": high, "reason": None}, found


def _with_unknowns(judged: Sample, higher_is: str) -> Figures:
    """The Gini if every unknown outcome were bad, and if every one were good."""
    ginis = {}
    for name, outcome in (("bad", "true"), ("good", "false")):
        assumed = f"select score, weight, coalesce(is_bad, {outcome}) as is_bad from {judged.relation}"
        counts, _ = Sample(judged.database, assumed).score_counts(higher_is)
        ginis[name] = discrimination(counts).gini.value
    return ginis
