"""A version of the model with its baseline, as the warehouse keeps it."""

from collections.abc import Iterator
from typing import Any

from monitoring.intake.leaks.suspects import Suspect
from monitoring.models.binning.bins import Stored
from monitoring.models.documents import MODEL_FORMAT, StoredModel, model_from_document
from monitoring.models.fit_statistics import StoredStatistics
from monitoring.months import Month
from monitoring.portfolio.baseline import Baseline
from monitoring.portfolio.samples.distribution import Distribution
from monitoring.portfolio.samples.pages import Pages
from monitoring.portfolio.samples.sample import Sample
from monitoring.settings.schema import MonthField
from monitoring.warehouse import audit
from monitoring.warehouse.database import Database, render
from monitoring.warehouse.registry import timeline
from monitoring.warehouse.seals import model_seals
from monitoring.warehouse.sqltext import literal


class Version(Stored):
    """A superset of a model file, so that either reads as a model."""

    format: int = MODEL_FORMAT
    version: str
    as_of: MonthField
    model: StoredModel
    statistics: StoredStatistics | None = None
    baseline: Baseline
    # The cohorts of its development sample, and those that gave its development Gini.
    development_cohorts: tuple[MonthField, ...]
    gini_cohorts: tuple[MonthField, ...]
    # The cohorts of its PSI baseline, where they are not the whole development sample.
    typical_cohorts: tuple[MonthField, ...] = ()
    # It is judged only on later cohorts than this.
    trained_through: MonthField
    # With these, its development sample can be drawn again whatever has been corrected since.
    snapshots: tuple[str, ...]
    development_load: int | None = None
    # Whether a challenger was tested with two loans of one number told apart. The first release's were not.
    tells_loans_apart: bool = False
    settings: dict[str, Any]
    # The hash of each file that the settings name.
    sources: dict[str, str] = {}
    warnings: tuple[str, ...] = ()
    # Its inputs that may date from after scoring. None where they were not looked for, as in the first release.
    suspects: tuple[Suspect, ...] | None = None


def save_version(database: Database, version: Version, population: Sample) -> None:
    name, as_of = version.version, str(version.as_of)
    with database.transaction():
        database.insert("models", version=name, as_of=as_of, document=version.model_dump(mode="json"))
        for scores in _scores_to_store(database, population):
            columns = "score, accounts, weight, weight_sq"
            database.execute(
                f"insert into baseline_scores select ?, ?, {columns} from {scores}", [name, as_of]
            )
        summary = f"Stored {name} ({version.model.family}) with its baseline, as known at {as_of}."
        audit.record(
            database, "model", summary, {"version": name, "as_of": as_of}, model_seals(database, name, as_of)
        )


def _scores_to_store(database: Database, population: Sample) -> Iterator[str]:
    """Relations in the warehouse. From another engine, the scores come a page at a time."""
    counts = render("portfolio/samples/score_weights", sample=population.relation)
    if population.engine.is_local:
        yield f"({counts}) order by score"
        return
    for page in Pages.keep(population.engine, counts):
        database.register("scores_to_store", page)
        yield "scores_to_store"


def load_version(database: Database, version: str, as_of: Month) -> Version:
    document = database.select("models", version=version, as_of=str(as_of))[0]["document"]
    return Version.model_validate(document | {"model": model_from_document(document, version)})


def development_scores(database: Database, version: Version) -> Distribution:
    own = f"version = {literal(version.version)} and as_of = {literal(str(version.as_of))}"
    return Distribution.of_counts(
        database, f"select score, accounts, weight, weight_sq from baseline_scores where {own}"
    )


def distrusted_cohorts(database: Database, month: Month) -> tuple[Month, ...]:
    """Those up to `month` whose external score column production may have filled from another model."""
    decided = timeline(database)
    if not decided.changes:
        return ()
    stored = database.select(
        "models", "version, document -> 'format' as format, document -> 'model' as model"
    )
    external = {row["version"] for row in stored if model_from_document(row, row["version"]).is_external}
    start = min(effective for effective, _ in decided.changes)
    return tuple(each for each in start.through(month) if external and decided.champion(each) not in external)
