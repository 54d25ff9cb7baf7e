"""First models: fitted to the development sample, or given PDs from it."""

from dataclasses import replace

import numpy as np

from monitoring.errors import FitError
from monitoring.models.families import fit_family
from monitoring.models.model import Model
from monitoring.models.recalibration import logit_on_score
from monitoring.models.training import Fit, Recipe
from monitoring.models.validation import out_of_fold_pds
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.sampling import at_most, score_cells
from monitoring.portfolio.samples.training import training_rows
from monitoring.settings import Settings


def fit_with_unseen_scores(
    every: Sample, sample: Sample, settings: Settings, recipe: Recipe
) -> tuple[Fit, Sample]:
    """A model of `every` row, and the pooled `sample` scored out of fold, which gives an honest Gini."""
    import pyarrow as pa

    drawn = at_most(every, settings.refresh.max_rows, "drawn_to_fit")
    rows, family, scale = training_rows(drawn.sample, settings.monitored), recipe.options.family, recipe.scale
    fit = fit_family(family, rows.training, recipe)
    fit = replace(fit, statistics=fit.statistics.with_rows_drawn(drawn.sampling))
    pds = out_of_fold_pds(rows.training, lambda part: fit_family(family, part, replace(recipe, brief=True)))
    pds = np.clip(pds, 1e-15, 1 - 1e-15)
    scores = scale.offset + scale.factor * np.log((1 - pds) / pds)
    table = {"account": rows.accounts, "cohort": rows.cohorts, "score": scores, "pd": pds}
    sample.engine.register("out_of_fold", pa.table(table | {"weight": rows.training.weight}))
    unweighted = f"(select * exclude (weight) from {sample.relation})"
    return fit, Sample(sample.engine, f"select * from {unweighted} join out_of_fold using (account, cohort)")


def calibrated(model: Model, sample: Sample, most: int) -> Model:
    """With PDs, where the development outcomes can give them."""
    scores, counts = score_cells(sample.scored(model), model.higher_is, most)
    try:
        intercept, slope = logit_on_score(scores, counts.is_bad, counts.weight)
    except FitError:
        return model
    return model.with_calibration(intercept, slope)
