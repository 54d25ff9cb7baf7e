"""New PDs for scores that stay as they are."""

import math

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.settings import Scale


def logit_on_score(
    score: NDArray[np.float64], is_bad: NDArray[np.bool_], weight: NDArray[np.float64]
) -> tuple[float, float]:
    """Intercept and slope of the log-odds of bad on a score."""
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    goods, bads = score[~is_bad], score[is_bad]
    if not len(goods) or not len(bads) or goods.min() >= bads.max() or bads.min() >= goods.max():
        raise FitError("The scores of goods and bads do not overlap, so no PD can be fitted to them.")
    centre, spread = score.mean(), score.std()
    inputs = np.column_stack([np.ones(len(score)), (score - centre) / spread])
    fitted = GLM(is_bad.astype(float), inputs, Binomial(), var_weights=weight / weight.mean()).fit(tol=1e-12)
    slope = float(fitted.params[1] / spread)
    return float(fitted.params[0] - slope * centre), slope


def scale_of(intercept: float, slope: float) -> Scale:
    """The scale on which a score's log-odds of bad are this line."""
    return Scale(points=-intercept / slope, odds=1, to_double=-math.log(2) / slope)
