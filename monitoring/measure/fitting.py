"""First models: fitted to the development sample, or given PDs from it."""

import functools

import numpy as np

from monitoring.errors import FitError
from monitoring.measure.sample import Sample
from monitoring.measure.training import training_rows
from monitoring.models.outside import ScoreColumn
from monitoring.models.training import Fit
from monitoring.models.validation import logit_on_score, out_of_fold_pds
from monitoring.settings import Settings


def fit_with_unseen_scores(sample: Sample, settings: Settings) -> tuple[Fit, Sample]:
    """A model of the whole sample, and the sample scored out of fold, which gives an honest Gini."""
    import pyarrow as pa

    from monitoring.models.logit import fit_logit

    rows = training_rows(sample, settings.characteristics)
    fit_to = functools.partial(fit_logit, scale=settings.champion.scale)
    fit = fit_to(rows.training)
    pds = out_of_fold_pds(rows.training, rows.borrowers, fit_to)
    scale = settings.champion.scale
    scores = scale.offset + scale.factor * np.log((1 - pds) / pds)
    table = pa.table({"account": rows.accounts, "cohort": rows.cohorts, "score": scores, "pd": pds})
    sample.database.connection.register("out_of_fold", table)
    return fit, Sample(
        sample.database, f"select * from {sample.relation} join out_of_fold using (account, cohort)"
    )


def calibrated(model: ScoreColumn, sample: Sample) -> ScoreColumn:
    """With PDs, where the development outcomes can give them."""
    counts, cells = sample.scored(model).score_counts(model.higher_is)
    try:
        intercept, slope = logit_on_score(cells["score"], counts.is_bad, counts.weight)
    except FitError:
        return model
    return model.model_copy(update={"intercept": intercept, "slope": slope})
