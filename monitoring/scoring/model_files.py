"""What MODEL means on a command line: a version of the workspace, a JSON file or a points table."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from monitoring.errors import InputError, SettingsError
from monitoring.files import require_file
from monitoring.models.documents import checked_model
from monitoring.models.fit_statistics import TrainingRange
from monitoring.models.json_files import is_json, read_json, unusable
from monitoring.models.model import Model
from monitoring.models.scorecard.points_table import CategoriesOf, read_points_table
from monitoring.models.scorecard.table_rows import is_points_by_bin
from monitoring.names import suggestion
from monitoring.portfolio.version import load_version
from monitoring.results import Document
from monitoring.scoring.reasons import Reason, reasons_of
from monitoring.scoring.spellings import with_stored_spellings
from monitoring.settings import InputFormat, Settings
from monitoring.settings.load import explain
from monitoring.settings.modelling import ModelOptions
from monitoring.warehouse.registry import versions
from monitoring.workspace.workspace import PathLike, open_workspace

REASON_OPTIONS = ("reasons", "reachable")

T = TypeVar("T")


@dataclass(frozen=True)
class ResolvedModel:
    name: str
    model: Model
    # As they were stored. They are only ever written out again.
    statistics: Document | None = None
    path: Path | None = None
    # How the lender's files are written, which only a workspace knows.
    formats: InputFormat = field(default_factory=InputFormat)
    # A version's workspace, as it was named, and its settings.
    folder: PathLike | None = None
    settings: Settings | None = None
    # By characteristic, what a reason says in place of its name.
    wording: Mapping[str, str] = field(default_factory=dict)
    reachable: Mapping[str, Sequence[float]] = field(default_factory=dict)
    # The codes that were declared special, which a table may list as it lists ordinary numbers.
    special: Mapping[str, Sequence[float]] = field(default_factory=dict)
    # What was assumed in reading it.
    notes: Sequence[str] = ()
    # What is known of its numbers at development: their ranges, and an external score's bands.
    ranges: Mapping[str, TrainingRange] = field(default_factory=dict)
    bands: Mapping[str, set[float]] = field(default_factory=dict)

    @property
    def reasons(self) -> list[Reason]:
        return reasons_of(
            with_stored_spellings(self.model).points_table, self.wording, self.special, self.reachable
        )

    @property
    def takes_borrowers(self) -> bool:
        """Whether it expects one row a borrower, with their loans rolled up."""
        return bool(self.settings and self.settings.unit == "borrower") and not self.model.scores_loans


def find_model(
    model: PathLike,
    workspace: PathLike,
    options: Mapping[str, Any] | None = None,
    categories_of: CategoriesOf = lambda name: None,
) -> ResolvedModel:
    """A name such as v2 is always a version. A file of that name is ./v2. `options` reword its reasons."""
    found, given = _found(model, workspace, categories_of), dict(options or {})
    if others := sorted(given.keys() - set(REASON_OPTIONS)):
        raise SettingsError(
            f'The option "{others[0]}" does not apply to a finished model. Only reasons and reachable do.'
        )
    own = _options(given)
    for name in sorted(own.characteristics - found.model.inputs.keys()):
        raise SettingsError(
            f'The options name "{name}", which {found.name} does not use.{suggestion(name, found.model.inputs)}'
        )
    return replace(
        found, wording={**found.wording, **own.reasons}, reachable={**found.reachable, **own.reachable}
    )


def _options(options: Mapping[str, Any]) -> ModelOptions:
    try:
        return ModelOptions.model_validate(options)
    except ValidationError as error:
        faults = [dict(fault) | {"loc": ("model", *fault["loc"])} for fault in error.errors()]
        raise SettingsError("\n".join(map(explain, faults))) from None


def _found(model: PathLike, workspace: PathLike, categories_of: CategoriesOf) -> ResolvedModel:
    if isinstance(model, str) and re.fullmatch(r"v[0-9]+", model):
        return _version(model, workspace)
    path = require_file(Path(model))
    if not is_json(path) or is_points_by_bin(document := read_json(path)):
        notes: list[str] = []
        asked: list[str] = []

        def noting(name: str) -> Collection[str] | None:
            found = categories_of(name)
            asked.extend([name] * (found is not None))
            return found

        table = read_points_table(path, categories_of=noting, warn=notes.append)
        notes += _settled_by_accounts(table, path) if asked else []
        return ResolvedModel(path.name, table, path=path, notes=[f"{path.name}: {note}" for note in notes])
    read = checked_model(document, path.name)
    if read.unfitted_reason is not None:
        raise SettingsError(f"{path.name} holds no fitted model.")
    own, statistics = (
        _options({key: document.get(key, {}) for key in REASON_OPTIONS}),
        document.get("statistics"),
    )
    ranges = statistics.get("ranges", {}) if isinstance(statistics, dict) else {}
    return ResolvedModel(
        path.name,
        read,
        statistics,
        path,
        wording=own.reasons,
        reachable=own.reachable,
        special=_part(dict[str, list[float]], document.get("special", {}), "special", path.name),
        ranges=_part(dict[str, TrainingRange], ranges, "statistics.ranges", path.name),
    )


def _settled_by_accounts(table: Model, path: Path) -> list[str]:
    """Where this file's values made numbers of what the table alone has as categories, or the reverse."""
    try:
        alone = read_points_table(path).inputs
    except InputError:
        return []
    return [
        f'this file\'s values settled what the bins of "{each.name}" mean, so exported SQL or another file could be '
        "scored otherwise. Write ranges as intervals, and put categories in single quotes."
        for each in table.points_table
        if each.numeric != alone[each.name]
    ]


def _part(kind: type[T], given: Any, place: str, source: str) -> T:
    try:
        return TypeAdapter(kind).validate_python(given)
    except ValidationError as error:
        raise unusable(source, f"{place}: {error.errors()[0]['msg']}") from None


def require_scorecard(found: ResolvedModel, reasons: int) -> None:
    if reasons < 0:
        raise SettingsError(f"--reasons must be 0 or more, but is {reasons}.")
    if reasons and not found.model.points_table:
        raise SettingsError(f"--reasons needs a scorecard, and {found.name} is a {found.model.family} model.")


def require_borrowers(found: ResolvedModel, within: str | None) -> None:
    if within and not found.model.borrower_column:
        raise SettingsError(
            f"--within is for a two-stage model of borrowers, and {found.name} scores each row alone."
        )


def refuse_to_overwrite(out: Path, *others: Path | None) -> None:
    if out.is_dir():
        raise SettingsError(f"{out} is a folder. Name a file to write.")
    for other in filter(None, others):
        if out.resolve() == other.resolve() or (out.exists() and other.exists() and out.samefile(other)):
            raise SettingsError(f"Writing {out} would overwrite {other.name}. Choose another name.")


def _version(name: str, folder: PathLike) -> ResolvedModel:
    with open_workspace(folder) as workspace:
        stored = versions(workspace.database)
        if name not in stored:
            known = f"It has {', '.join(stored)}." if stored else "The first run stores v1."
            raise SettingsError(f"The workspace has no version {name}. {known}")
        version = load_version(workspace.database, name, stored[name])
    settings = workspace.settings
    statistics = version.statistics.document() if version.statistics else None
    model, bands = version.model, {bin.low for bin in version.baseline.score.binning.bins if bin.low}
    return ResolvedModel(
        name,
        model,
        statistics,
        formats=settings.input,
        folder=folder,
        settings=settings,
        wording=settings.model.reasons,
        reachable=settings.model.reachable,
        special=settings.characteristics.special,
        ranges=version.statistics.ranges if version.statistics else {},
        bands=dict.fromkeys(model.inputs, bands) if model.is_external and not model.pd_column else {},
    )
