"""What a result was made from."""

from monitoring.measure.portfolio import Portfolio
from monitoring.measure.version import Version
from monitoring.models.documents import Model, model_hash
from monitoring.months import Month, span
from monitoring.results import Figures
from monitoring.version import VERSION
from monitoring.warehouse.database import Database
from monitoring.warehouse.snapshots import loads


def provenance(database: Database, portfolio: Portfolio, champion: Version) -> Figures:
    months: dict[int, list[Month]] = {champion.development_load: []} if champion.development_load else {}
    for snapshot in portfolio.calendar.snapshots:
        months.setdefault(snapshot.load_id, []).append(snapshot.month)
    stored = loads(database)
    files = [
        {"name": stored[load_id]["name"], "sha256": stored[load_id]["sha256"], "months": span(covered)}
        for load_id, covered in months.items()
    ]
    return made_from(portfolio.settings.model_dump(mode="json"), champion.model, champion.version, files)


def made_from(settings: Figures, model: Model, version: str | None, files: list[Figures]) -> Figures:
    described = {
        "version": version,
        "family": model.family,
        "higher_is": model.higher_is,
        "sha256": model_hash(model),
    }
    return {"version": VERSION, "settings": settings, "model": described, "files": files}
