"""The discrimination figures of a result."""

from dataclasses import replace

from monitoring.errors import UndefinedError
from monitoring.measure.information import information_values
from monitoring.portfolio.baseline import Baseline
from monitoring.portfolio.grades import unranked_counts
from monitoring.portfolio.profile import Cell, Profile, bin_label, count_score_cells
from monitoring.portfolio.samples.sample import Sample
from monitoring.results import Figures, to_document
from monitoring.settings import Policy
from monitoring.stats.calibration import bad_rate, rise_p_value
from monitoring.stats.discrimination import (
    Curve,
    Discrimination,
    Estimate,
    ScoreCounts,
    cap_curve,
    discrimination,
    fall_p_value,
    ks_reading,
)


def measure_discrimination(
    baseline: Baseline,
    judged: Sample,
    higher_is: str,
    policy: Policy,
    ranked: tuple[ScoreCounts, Curve] | None = None,
) -> Figures:
    """How a scored sample is ranked, and the test against development. `ranked` saves ranking it again."""
    counts, curve = ranked or judged.ranked_with_curve(higher_is)
    figures, found = ranking(counts, policy.min_bads)
    bands, cells = (
        baseline.count(judged) if found else (count_score_cells(judged, baseline.score.binning), {})
    )
    then, exclusions = baseline.performance.gini, judged.exclusions()
    roc = curve if found else []
    return {
        **figures,
        **to_document(exclusions),
        "auc": found.auc if found else None,
        "ks": found.ks if found else None,
        "ks_reading": ks_reading(found.ks) if found else None,
        "floor": policy.gini_floor,
        "development_gini": then.value if then else None,
        "p_value": fall_p_value(then, found.gini) if then and found else None,
        "ecb_p_value": fall_p_value(Estimate(then.value, 0), found.gini) if then and found else None,
        "gini_if_unknown": _with_unknowns(judged, higher_is) if found and exclusions.unknown else None,
        "roc": for_drawing(roc),
        "cap": for_drawing(cap_curve(roc, bad_rate(counts).value)) if found else [],
        "bands": bad_rate_by_band(bands, baseline.score, higher_is, policy.alpha),
        "information_value": information_values(baseline, cells),
    }


def for_drawing(curve: list[tuple[float, float]]) -> list[list[float]]:
    return [[round(x, 5), round(y, 5)] for x, y in curve]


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
        counts = replace(judged, sql=assumed).ranked_counts(higher_is)
        ginis[name] = discrimination(counts).gini.value
    return ginis


def bad_rate_by_band(cells: dict[str, Cell], bands: Profile, higher_is: str, alpha: float) -> list[Figures]:
    """`cells` are the judged accounts in the bins of `bands`."""
    rows, riskier = [], None
    for cell in sorted(cells.values(), key=lambda cell: cell.position, reverse=higher_is == "riskier"):
        bin = bands.binning.bins[cell.position]
        if bin.missing or not cell.goods + cell.bads:
            continue
        goods = (False, cell.goods, cell.good_weight, cell.good_weight_sq)
        counts = unranked_counts([goods, (True, cell.bads, cell.bad_weight, cell.bad_weight_sq)])
        rate, then = bad_rate(counts), bands.cells.get(str(cell.position))
        known = then.good_weight + then.bad_weight if then else 0
        rows.append(
            {
                "band": bin_label(bin),
                "accounts": counts.accounts,
                "bads": counts.bads,
                "bad_rate": rate.value,
                "development_bad_rate": then.bad_weight / known if then and known else None,
                "reversal": riskier is not None and rate.value > riskier.value + 1e-12,
                "reversal_significant": riskier is not None and rise_p_value(riskier, rate) <= alpha,
            }
        )
        riskier = rate
    return rows
