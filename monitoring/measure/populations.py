"""The cross-population table: every model on every product and segment, against a model fitted there alone."""

from dataclasses import dataclass, replace

import numpy as np

from monitoring.errors import FitError, UndefinedError
from monitoring.measure.discrimination import ranking
from monitoring.measure.grouping import Grouping, grouping
from monitoring.measure.groups import SMALLEST_GROUP
from monitoring.measure.profile import characteristic_profile
from monitoring.measure.sample import Sample
from monitoring.measure.training import training_rows
from monitoring.models.documents import Model
from monitoring.models.families import fit_family
from monitoring.models.training import Recipe
from monitoring.names import heading_key
from monitoring.results import Figures
from monitoring.settings import Settings
from monitoring.stats.discrimination import paired_gain
from monitoring.stats.significance import interval, upper_tail

# For each column. Every local model is scored on every population, so the work grows with their product.
MOST_LOCAL_MODELS = 5
MOST_POPULATIONS = 12

_UNMEASURED = dict.fromkeys(("auc", "auc_low", "auc_high", "loss", "loss_low", "loss_high", "p_value"))


@dataclass
class _Population:
    name: str
    training: Sample
    holdout: Sample
    sizes: dict[str, int]
    local: Model | None = None
    reason: str | None = None


def measure_populations(
    training: Sample, holdout: Sample, champion: Model, challenger: Model, settings: Settings, recipe: Recipe
) -> Figures:
    """`training` is the challenger's. Local models are of its family, so only the population differs."""
    family = getattr(challenger, "family", recipe.options.family)
    recipe = replace(recipe, options=recipe.options.model_copy(update={"family": family}), brief=True)
    whole_book = [("champion", None, champion), ("challenger", None, challenger)]
    columns, left_out = {}, {}
    for name in _columns(settings):
        every = _populations(_cut(name, training, holdout, settings), training, holdout)
        if len(every) < 2:
            continue
        shown = every[:MOST_POPULATIONS]
        _fit_local_models(shown, settings, recipe)
        models = [*whole_book, *(("local", each.name, each.local) for each in shown if each.local)]
        columns[name] = [_row(each, models, settings.policy.min_bads) for each in shown]
        left_out[name] = len(every) - len(shown)
    return {"family": family, "columns": columns, "left_out": left_out}


def _columns(settings: Settings) -> list[str]:
    """A model for each protected group would be a model of that group, so none is fitted."""
    listed = settings.monitored
    names = {heading_key(name): name for name in [settings.columns.product, *listed.segments] if name}
    return [name for key, name in names.items() if key not in map(heading_key, listed.protected)]


def _cut(name: str, training: Sample, holdout: Sample, settings: Settings) -> Grouping:
    listed, profile = settings.monitored, None
    if listed.kinds.get(name) and name != settings.columns.product:
        profile = characteristic_profile(training, name, True, listed.special.get(name, ()), None)
    return grouping(name, profile, [holdout])


def _populations(cut: Grouping, training: Sample, holdout: Sample) -> list[_Population]:
    """Those of the hold-out, the largest first. The rarest values together are not a population."""
    then, now = (
        {row["part"]: row for row in sample.adding(part=cut.sql).rows("population_sizes")}
        for sample in (training, holdout)
    )
    found = []
    for part in sorted(now, key=lambda part: (-now[part]["accounts"], part)):
        if cut.keys[part] is not None:
            sizes = {key: now[part][key] for key in ("accounts", "bads")}
            sizes |= {f"training_{key}": then[part][key] if part in then else 0 for key in sizes}
            own = f"({cut.sql}) = {part}"
            found.append(_Population(cut.labels[part], training.where(own), holdout.where(own), sizes))
    return found


def _fit_local_models(populations: list[_Population], settings: Settings, recipe: Recipe) -> None:
    needed, tried = max(settings.policy.min_bads, 2), 0
    for each in populations:
        if (bads := each.sizes["training_bads"]) < needed:
            each.reason = f"too few bads to fit a local model: {bads}, where {needed} are needed"
        elif tried == MOST_LOCAL_MODELS:
            each.reason = f"local models are fitted for the {MOST_LOCAL_MODELS} largest populations only"
        else:
            tried += 1
            try:
                rows = training_rows(each.training, settings.monitored).training
                each.local = fit_family(recipe.options.family, rows, recipe).model
            except (FitError, UndefinedError, np.linalg.LinAlgError) as error:
                each.reason = f"no local model could be fitted. {error}"


def _row(population: _Population, models: list[tuple[str, str | None, Model]], min_bads: int) -> Figures:
    holdout, local = population.holdout.kept_as("holdout_population"), population.local
    cells = [
        {"model": role, "fitted_on": home}
        | _cell(holdout, model, None if model is local else local, min_bads)
        for role, home, model in models
    ]
    unranked = cells[1]["reason"] and f"the hold-out cannot rank it: {cells[1]['reason']}"
    reason = population.reason or unranked
    return {"population": population.name, **population.sizes, "reason": reason, "models": cells}


def _cell(holdout: Sample, model: Model, local: Model | None, min_bads: int) -> Figures:
    """A model's AUC, and the Gini that it loses to the local model on the accounts that both score."""
    if local:
        counts, rival, _ = holdout.beside(model, local).paired_counts(model.higher_is, local.higher_is)
    else:
        counts, _ = holdout.scored(model).score_counts(model.higher_is)
    ranked, found = ranking(counts, min_bads)
    cell = {"accounts": counts.accounts, "bads": counts.bads, **_UNMEASURED, "reason": ranked["reason"]}
    if not found:
        return cell
    if counts.accounts < SMALLEST_GROUP:
        return cell | {"reason": f"fewer than {SMALLEST_GROUP} were scored"}
    low, high = found.interval
    cell |= {"auc": found.auc, "auc_low": (low + 1) / 2, "auc_high": (high + 1) / 2}
    if local:
        loss = paired_gain(counts, rival.risk)
        low, high = interval(loss.value, loss.variance, limit=2)
        cell |= {"loss": loss.value, "loss_low": low, "loss_high": high}
        cell["p_value"] = upper_tail(loss.value, loss.variance)
    return cell
