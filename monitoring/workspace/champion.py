"""Register the champion as v1, and freeze its baseline."""

from functools import partial

from monitoring.errors import FitError, SettingsError
from monitoring.models.documents import read_model
from monitoring.models.external import PdColumn, ScoreColumn, Unfitted
from monitoring.models.fit_statistics import FitStatistics
from monitoring.models.model import Model
from monitoring.models.scorecard.points_table import read_points_table
from monitoring.models.training import Recipe
from monitoring.months import Month
from monitoring.portfolio.baseline import freeze
from monitoring.portfolio.development import DevelopmentSample, from_cohorts, from_file
from monitoring.portfolio.fitting import calibrated, fit_with_unseen_scores
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.samples.files import prior_from_file
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.suspects import suspect_inputs
from monitoring.portfolio.version import Version, load_version, save_version
from monitoring.settings import Settings
from monitoring.warehouse.registry import FIRST_VERSION, versions
from monitoring.warehouse.snapshots import current_snapshots
from monitoring.workspace.champion_fit import categories_in, check_fit
from monitoring.workspace.ingest import development_load
from monitoring.workspace.settings_changes import source_hashes
from monitoring.workspace.workspace import Workspace


def version_at(workspace: Workspace, version: str, month: Month) -> Version:
    """A version as a run for `month` must see it."""
    if version != FIRST_VERSION:
        return load_version(workspace.database, version, versions(workspace.database)[version])
    as_of, matured = _freezing_month(workspace, month)
    stored = [
        Month.parse(row["as_of"]) for row in workspace.database.select("models", "as_of", version=version)
    ]
    # There is only ever one mature baseline, whatever arrives after it.
    usable = [each for each in stored if each == as_of or matured <= min(each, month)]
    first = load_version(workspace.database, version, min(usable)) if usable else _register(workspace, as_of)
    # Needed only to register it. A run that was killed just then leaves it behind.
    workspace.cache.drop("accounts-then")
    return first


def first_version_then(workspace: Workspace, month: Month, as_of: str | None) -> Version:
    """v1 as a stored result had it. With no `as_of` it was not fitted yet, and so was never stored."""
    if as_of:
        return load_version(workspace.database, FIRST_VERSION, Month.parse(as_of))
    return _register(workspace, _freezing_month(workspace, month)[0])


def _freezing_month(workspace: Workspace, month: Month) -> tuple[Month, Month]:
    """The month as of which the baseline is taken, and the month in which its last cohort matures."""
    development = workspace.settings.development
    if development.file:
        return development.last, development.last
    # The baseline is as known when it matured, whichever month happens to be run first.
    matured = development.last + workspace.settings.outcome.window_months
    oldest = current_snapshots(workspace.database)[0]
    return min(month, matured if oldest.is_history else max(matured, oldest.month)), matured


def _register(workspace: Workspace, as_of: Month) -> Version:
    settings = workspace.settings
    portfolio = workspace.portfolio(as_of, "then")
    development = _development(workspace, portfolio)
    model, notes = _declared_model(workspace, development.sample)
    sample, warnings = development.sample, (*development.warnings, *notes)
    statistics: FitStatistics | None = None
    unseen = None
    if model is None and development.not_ready:
        model = Unfitted(reason=development.not_ready)
    elif model is None:
        listed = settings.monitored
        prior = prior_from_file(workspace.database, workspace.folder, settings.model, listed, settings.input)
        try:
            fit, unseen = fit_with_unseen_scores(
                development.every, sample, settings, Recipe(settings.model, settings.champion.scale, prior)
            )
        except FitError as error:
            raise FitError(
                f"No first model could be fitted to the development sample: {str(error).rstrip('.')}. "
                "Widen [development], or describe your own model under [champion]."
            ) from None
        model, statistics = fit.model, fit.statistics
    elif not model.has_pds:
        model = calibrated(model, development.every, settings.refresh.max_rows)
    population = sample.scored(model).kept_as("development_scored")
    bands = () if model.unfitted_reason else settings.champion.bands
    listed, window = settings.monitored, settings.outcome.window_months
    typical = development.typical and development.typical.scored(model).kept_as("typical_scored")
    baseline = freeze(model, population, unseen or population, listed, bands, window, typical)
    if unseen is None and (gini := baseline.performance.gini) and gini.value < 0:
        # A few early bads can rank backwards by chance, and once frozen the direction cannot be corrected.
        is_telling = not development.not_ready or baseline.performance.bads >= settings.policy.min_bads
        if is_telling and not versions(workspace.database):
            raise SettingsError(_backwards(settings, gini.value))
        if is_telling:
            warnings += (f"{_backwards(settings, gini.value)} A change to it needs a new workspace.",)
    version = Version(
        version=FIRST_VERSION,
        as_of=as_of,
        model=model,
        statistics=statistics,
        baseline=baseline,
        development_cohorts=tuple(development.cohorts),
        gini_cohorts=tuple(development.with_outcomes),
        typical_cohorts=tuple(development.typical_cohorts),
        trained_through=settings.development.last,
        snapshots=development.snapshots,
        development_load=development.load_id,
        settings=settings.model_dump(mode="json"),
        sources=source_hashes(workspace.folder, settings),
        warnings=warnings,
        suspects=tuple(suspect_inputs(portfolio, model, development.load_id)),
    )
    if not model.unfitted_reason:
        save_version(workspace.database, version, typical or population)
    return version


def _declared_model(workspace: Workspace, sample: Sample) -> tuple[Model | None, list[str]]:
    """The lender's own model, if the settings give one, and warnings about it."""
    champion, listed = workspace.settings.champion, workspace.settings.monitored
    special = tuple(champion.special)
    if champion.score and champion.higher_is:
        return ScoreColumn(column=champion.score, higher_is=champion.higher_is, special=special), []
    if champion.pd:
        scale = champion.scale if any(edge > 1 for edge in champion.bands) else None
        return PdColumn(column=champion.pd, special=special, months=champion.pd_months, scale=scale), []
    if not (file := champion.points or champion.model):
        return None, []
    # A baseline is taken again as its cohorts mature, but the model stays as it was first read.
    if as_of := versions(workspace.database).get(FIRST_VERSION):
        first = load_version(workspace.database, FIRST_VERSION, as_of)
        return first.model, [each for each in first.warnings if each.startswith(f"{file}: ")]
    notes: list[str] = []
    model: Model
    if champion.points:
        model = read_points_table(
            workspace.folder / file,
            listed.kinds,
            champion.scale,
            special=listed.special,
            categories_of=partial(categories_in, sample),
            warn=notes.append,
        )
    else:
        model = _from_json(workspace, file)
    return model, [f"{file}: {note}" for note in (*notes, *check_fit(model, file, sample))]


def _from_json(workspace: Workspace, file: str) -> Model:
    model, listed = read_model(workspace.folder / file), workspace.settings.monitored
    if model.is_external or model.unfitted_reason is not None or not model.has_sql:
        raise SettingsError(
            f"{file} is a {model.family} model, and champion.model must be a scorecard or a two-stage model."
        )
    product = workspace.settings.columns.product
    if model.scores_loans and bool(model.borrower_column) != (workspace.settings.unit == "borrower"):
        unit = "borrower" if model.borrower_column else "account"
        raise SettingsError(f'{file} scores each {unit}, so it needs unit = "{unit}".')
    for name, numeric in model.inputs.items():
        if listed.kinds.get(name) != numeric and (name, numeric) != (product, False):
            kind = "numeric" if numeric else "categorical"
            raise SettingsError(f'{file} uses "{name}". List it under characteristics.{kind}.')
    return model


def _development(workspace: Workspace, portfolio: Portfolio) -> DevelopmentSample:
    if file := workspace.settings.development.file:
        load_id = development_load(workspace, workspace.folder / file)
        return from_file(workspace.engine, workspace.settings, load_id)
    return from_cohorts(portfolio)


def _backwards(settings: Settings, gini: float) -> str:
    if settings.champion.score:
        advice = f'Check champion.higher_is, which says "{settings.champion.higher_is}".'
    else:
        advice = "Points must be higher, and PDs lower, for safer accounts; a score column can say higher_is."
    return f"The champion's Gini on the development sample is negative ({gini:.1%}): it ranks backwards. {advice}"
