from dataclasses import dataclass, replace

from monitoring.challenger.folds import FIT_FAULTS, FOLDS, fold_models, keep_scores
from monitoring.challenger.populations.result import ModelOnPopulation, ModelRole, Population, Populations
from monitoring.checks.discrimination.ranking import ranking
from monitoring.checks.segments.measure import MIN_GROUP_SIZE
from monitoring.models.model import Model
from monitoring.models.training import Recipe
from monitoring.names import heading_key
from monitoring.portfolio.grouping import Grouping, grouping
from monitoring.portfolio.profile import characteristic_profile
from monitoring.portfolio.samples.sample import Sample
from monitoring.settings import Settings
from monitoring.stats.discrimination import paired_gain
from monitoring.stats.significance import interval, upper_tail
from monitoring.warehouse.database import render

# For each column. Every local model is scored on every population, so the work grows with their product.
MAX_LOCAL_MODELS = 5
MAX_POPULATIONS = 12


@dataclass(frozen=True)
class _Scores:
    """One model's scores of the whole hold-out."""

    role: ModelRole
    fitted_on: str | None
    table: str
    higher_is: str


@dataclass
class _Subpopulation:
    name: str
    condition: str
    sizes: dict[str, int]
    local: _Scores | None = None
    reason: str | None = None


def measure_populations(
    training: Sample, holdout: Sample, champion: Model, challenger: Model, settings: Settings, recipe: Recipe
) -> Populations:
    """`training` is the challenger's. Local models are of its family, so only the population differs."""
    family = challenger.family
    table = _CrossTable(training, holdout, family, settings, recipe)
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
    return Populations(family=family, folds=folds, columns=columns, left_out=left_out)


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


def _populations(cut: Grouping, training: Sample, holdout: Sample) -> list[_Subpopulation]:
    """Those of the hold-out, the largest first. The rarest values together are not a population."""
    then, now = (
        {row["part"]: row for row in sample.adding(part=cut.sql).rows("challenger/population_sizes")}
        for sample in (training, holdout)
    )
    found = []
    for part in sorted(now, key=lambda part: (-now[part]["accounts"], part)):
        if cut.keys[part] is not None:
            sizes = {key: now[part][key] for key in ("accounts", "bads")}
            sizes |= {f"training_{key}": then[part][key] if part in then else 0 for key in sizes}
            found.append(_Subpopulation(cut.labels[part], f"({cut.sql}) = {part}", sizes))
    return found


@dataclass(frozen=True)
class _CrossTable:
    training: Sample
    holdout: Sample
    family: str
    settings: Settings
    recipe: Recipe

    def whole_book(self, champion: Model, challenger: Model) -> list[_Scores]:
        """In folds the challenger is refitted too, since a local model is compared fairly only with that."""
        found = [
            self._scored("champion", None, "champion", [champion]),
            self._scored("challenger", None, "challenger", [challenger]),
        ]
        try:
            fits = self._fitted(self.training) if self.settings.repeats else []
        except FIT_FAULTS:
            return found
        return [*found, self._scored("refitted", None, "refitted", fits)] if fits else found

    def fit_local_models(self, populations: list[_Subpopulation]) -> None:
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

    def row(self, part: _Subpopulation, models: list[_Scores]) -> Population:
        cells = [self._cell(part, each) for each in models]
        unranked = cells[1].reason and f"the hold-out cannot rank it: {cells[1].reason}"
        return Population(
            population=part.name,
            accounts=part.sizes["accounts"],
            bads=part.sizes["bads"],
            training_accounts=part.sizes["training_accounts"],
            training_bads=part.sizes["training_bads"],
            reason=part.reason or unranked,
            models=cells,
        )

    def _fitted(self, sample: Sample) -> list[Model]:
        """In folds where borrowers repeat: else a local model would have seen defaults that an imported one has not."""
        return fold_models(sample, self.family, self.settings, self.recipe)

    def _scored(self, role: ModelRole, fitted_on: str | None, name: str, fits: list[Model]) -> _Scores:
        return _Scores(
            role, fitted_on, keep_scores(self.holdout, fits, f"scores_of_{name}"), fits[0].higher_is
        )

    def _cell(self, population: _Subpopulation, model: _Scores) -> ModelOnPopulation:
        local, own = population.local or model, self.holdout.where(population.condition)
        paired = render(
            "challenger/population_pair", sample=own.relation, model=model.table, local=local.table
        )
        counts, rival, _ = replace(own, sql=paired).paired_counts(model.higher_is, local.higher_is)
        ranked, found = ranking(counts, self.settings.policy.min_bads, self.settings.terms)
        cell = ModelOnPopulation(
            model=model.role, fitted_on=model.fitted_on, accounts=counts.accounts, bads=counts.bads
        )
        if not found or counts.accounts < MIN_GROUP_SIZE:
            return replace(cell, reason=ranked.reason or f"fewer than {MIN_GROUP_SIZE} were scored")
        low, high = found.interval
        cell = replace(cell, auc=found.auc, auc_low=(low + 1) / 2, auc_high=(high + 1) / 2)
        if local is model:
            return cell
        loss = paired_gain(counts, rival.risk)
        low, high = interval(loss.value, loss.variance, limit=2)
        return replace(
            cell, loss=loss.value, loss_low=low, loss_high=high, p_value=upper_tail(loss.value, loss.variance)
        )
