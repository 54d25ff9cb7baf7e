"""The cross-population table: every model on every product and segment, against a model fitted there alone."""

from dataclasses import dataclass, replace

from monitoring.measure.discrimination import ranking
from monitoring.measure.folds import FIT_FAULTS, FOLDS, fold_models, keep_scores
from monitoring.measure.groups import MIN_GROUP_SIZE
from monitoring.models.model import Model
from monitoring.models.training import Recipe
from monitoring.names import heading_key
from monitoring.portfolio.grouping import Grouping, grouping
from monitoring.portfolio.profile import characteristic_profile
from monitoring.portfolio.samples.sample import Sample
from monitoring.results import Figures
from monitoring.settings import Settings
from monitoring.stats.discrimination import paired_gain
from monitoring.stats.significance import interval, upper_tail
from monitoring.warehouse.database import render

# For each column. Every local model is scored on every population, so the work grows with their product.
MAX_LOCAL_MODELS = 5
MAX_POPULATIONS = 12

_UNMEASURED = dict.fromkeys(("auc", "auc_low", "auc_high", "loss", "loss_low", "loss_high", "p_value"))


@dataclass(frozen=True)
class _Scores:
    """One model's scores of the whole hold-out."""

    role: str
    fitted_on: str | None
    table: str
    higher_is: str


@dataclass
class _Population:
    name: str
    condition: str
    sizes: dict[str, int]
    local: _Scores | None = None
    reason: str | None = None


def measure_populations(
    training: Sample, holdout: Sample, champion: Model, challenger: Model, settings: Settings, recipe: Recipe
) -> Figures:
    """`training` is the challenger's. Local models are of its family, so only the population differs."""
    family = getattr(challenger, "family", recipe.options.family)
    table = _Table(training, holdout, family, settings, recipe)
    columns, left_out, whole_book = {}, {}, None
    for name in _columns(settings):
        every = _populations(_cut(name, training, holdout, settings), training, holdout)
        if len(every) < 2:
            continue
        shown = every[:MAX_POPULATIONS]
        table.fit_local_models(shown)
        whole_book = whole_book or table.whole_book(champion, challenger)
        models = [*whole_book, *(each.local for each in shown if each.local)]
        columns[name], left_out[name] = [table.row(each, models) for each in shown], len(every) - len(shown)
    folds = FOLDS if settings.repeats else None
    return {"family": family, "folds": folds, "columns": columns, "left_out": left_out}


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
        {row["part"]: row for row in sample.adding(part=cut.sql).rows("refresh/population_sizes")}
        for sample in (training, holdout)
    )
    found = []
    for part in sorted(now, key=lambda part: (-now[part]["accounts"], part)):
        if cut.keys[part] is not None:
            sizes = {key: now[part][key] for key in ("accounts", "bads")}
            sizes |= {f"training_{key}": then[part][key] if part in then else 0 for key in sizes}
            found.append(_Population(cut.labels[part], f"({cut.sql}) = {part}", sizes))
    return found


@dataclass(frozen=True)
class _Table:
    training: Sample
    holdout: Sample
    family: str
    settings: Settings
    recipe: Recipe

    def whole_book(self, champion: Model, challenger: Model) -> list[_Scores]:
        """In folds the challenger is refitted too, since a local model is compared fairly only with that."""
        found = [
            self._scored(role, None, role, [model])
            for role, model in (("champion", champion), ("challenger", challenger))
        ]
        try:
            fits = self._fitted(self.training) if self.settings.repeats else []
        except FIT_FAULTS:
            return found
        return [*found, self._scored("refitted", None, "refitted", fits)] if fits else found

    def fit_local_models(self, populations: list[_Population]) -> None:
        needed, tried = max(self.settings.policy.min_bads, 2), 0
        for each in populations:
            if (bads := each.sizes["training_bads"]) < needed:
                each.reason = f"too few bads to fit a local model: {bads}, where {needed} are needed"
            elif tried == MAX_LOCAL_MODELS:
                each.reason = f"local models are fitted for the {MAX_LOCAL_MODELS} largest populations only"
            else:
                tried += 1
                try:
                    fits = self._fitted(self.training.where(each.condition))
                except FIT_FAULTS as error:
                    each.reason = f"no local model could be fitted. {error}"
                else:
                    each.local = self._scored("local", each.name, f"local_{tried}", fits)

    def row(self, population: _Population, models: list[_Scores]) -> Figures:
        cells = [
            {"model": each.role, "fitted_on": each.fitted_on} | self._cell(population, each)
            for each in models
        ]
        unranked = cells[1]["reason"] and f"the hold-out cannot rank it: {cells[1]['reason']}"
        reason = population.reason or unranked
        return {"population": population.name, **population.sizes, "reason": reason, "models": cells}

    def _fitted(self, sample: Sample) -> list[Model]:
        """In folds where borrowers repeat: else a local model would have seen defaults that an imported one has not."""
        return fold_models(sample, self.family, self.settings, self.recipe)

    def _scored(self, role: str, fitted_on: str | None, name: str, fits: list[Model]) -> _Scores:
        return _Scores(
            role, fitted_on, keep_scores(self.holdout, fits, f"scores_of_{name}"), fits[0].higher_is
        )

    def _cell(self, population: _Population, model: _Scores) -> Figures:
        """A model's AUC, and the Gini that it loses to the local model on the accounts that both score."""
        local, own = population.local or model, self.holdout.where(population.condition)
        paired = render("refresh/population_pair", sample=own.relation, model=model.table, local=local.table)
        counts, rival, _ = replace(own, sql=paired).paired_counts(model.higher_is, local.higher_is)
        ranked, found = ranking(counts, self.settings.policy.min_bads)
        cell = {"accounts": counts.accounts, "bads": counts.bads, **_UNMEASURED, "reason": ranked["reason"]}
        if not found:
            return cell
        if counts.accounts < MIN_GROUP_SIZE:
            return cell | {"reason": f"fewer than {MIN_GROUP_SIZE} were scored"}
        low, high = found.interval
        cell |= {"auc": found.auc, "auc_low": (low + 1) / 2, "auc_high": (high + 1) / 2}
        if local is not model:
            loss = paired_gain(counts, rival.risk)
            low, high = interval(loss.value, loss.variance, limit=2)
            cell |= {"loss": loss.value, "loss_low": low, "loss_high": high}
            cell["p_value"] = upper_tail(loss.value, loss.variance)
        return cell
