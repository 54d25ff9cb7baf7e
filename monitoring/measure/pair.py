"""One sample against another: a month's figures, less those that need a history."""

from monitoring.measure.calibration import measure_calibration
from monitoring.measure.discrimination import measure_discrimination
from monitoring.measure.distribution import measure_concentration
from monitoring.measure.stability import measure_stability
from monitoring.models.external import PdColumn
from monitoring.models.model import Model
from monitoring.portfolio.baseline import freeze
from monitoring.portfolio.samples.sample import Sample
from monitoring.results import Figures
from monitoring.settings.schema import Characteristics, Policy


def measure_pair(
    model: Model, then: Sample, now: Sample, listed: Characteristics, policy: Policy, no_outcomes: str | None
) -> Figures:
    """Both samples are scored. `no_outcomes` says why the current one has none, if that is known."""
    # Sorting scores in memory takes one core, so it goes first, while the files are being hashed on another.
    scores, ranked = (then.distribution(), now.distribution()), now.ranked_with_curve(model.higher_is)
    then.prepare_ranking(model.higher_is)
    baseline = freeze(model, then, then, listed)
    undated = {"cohorts": None} | ({"reason": no_outcomes} if no_outcomes else {})
    calibration = None
    if isinstance(model, PdColumn):
        calibration = (
            measure_calibration(now, baseline.score, model.higher_is, policy) | undated | {"months": None}
        )
    is_backwards = baseline.performance.gini and baseline.performance.gini.value < 0
    backwards = "The development Gini is negative: the score ranks backwards. Check --higher-is."
    return {
        "stability": measure_stability(baseline, now, scores, policy.alpha)
        | dict.fromkeys(("cohorts", "development_cohorts", "history")),
        "discrimination": measure_discrimination(baseline, now, model.higher_is, policy, ranked)
        | undated
        | {"left_out": [], "overlaps_development": False, "trend": [], "by_cohort": []},
        "calibration": calibration,
        "concentration": measure_concentration(*scores, baseline.score),
        **dict.fromkeys(("early_warning", "behaviour", "migration")),
        "segments": {},
        "fairness": {},
        "warnings": [backwards] if is_backwards else [],
    }
