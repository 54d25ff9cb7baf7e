"""The champion's own ranking, with new PDs."""

import math
from typing import Any

import numpy as np

from monitoring.errors import FitError
from monitoring.models.documents import Model
from monitoring.models.external import PdColumn, ScoreColumn
from monitoring.models.loan_trees import TwoStage
from monitoring.models.scorecard.model import Scorecard
from monitoring.models.validation import logit_on_score
from monitoring.settings import Scale
from monitoring.stats.discrimination import ScoreCounts


def recalibrated(model: Model, scores: Any, counts: ScoreCounts) -> Model:
    """Scores stay exactly as they are, so cut-offs and grades still hold. Only the link to a PD is refitted."""
    is_pd = isinstance(model, PdColumn) and not model.scale
    if is_pd:
        inside = np.clip(scores, 1e-15, 1 - 1e-15)
        scores = np.log(inside / (1 - inside))
    intercept, slope = logit_on_score(scores, counts.is_bad, counts.weight)
    if (slope > 0) != (model.higher_is == "riskier") or abs(slope) * np.ptp(scores) < 1e-6:
        raise FitError("The champion ranks these cohorts backwards, or not at all.")
    if isinstance(model, Scorecard | TwoStage):
        scale = Scale(points=-intercept / slope, odds=1, to_double=-math.log(2) / slope)
        link = {"link": "logit"} if isinstance(model, Scorecard) else {}
        return model.model_copy(update={"scale": scale, **link})
    if isinstance(model, PdColumn):
        # The new PDs are for the outcome window, whatever the column's own horizon.
        return model.model_copy(update={"intercept": intercept, "slope": slope, "months": None})
    if isinstance(model, ScoreColumn):
        return model.model_copy(update={"intercept": intercept, "slope": slope})
    raise FitError(f"A {model.family} model cannot be recalibrated.")
