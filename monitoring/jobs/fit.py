"""One file, no workspace: a model fitted to it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict

from pydantic import ValidationError

from monitoring.errors import FitError, SettingsError
from monitoring.files import sha256, write_whole
from monitoring.intake.column_roles import is_protected
from monitoring.intake.leaks.suspects import find_suspects, of_model, with_strongest
from monitoring.intake.roles import Roles
from monitoring.intake.special import GivenCodes, SpecialCodes, as_tuple
from monitoring.models.documents import model_document
from monitoring.models.families import fit_family
from monitoring.models.model import Model
from monitoring.models.training import Recipe, TrainingSet
from monitoring.models.validation import out_of_fold_pds
from monitoring.names import heading_key, suggestion
from monitoring.portfolio.baseline import Performance, performance_of
from monitoring.portfolio.samples.borrower_files import borrower_training
from monitoring.portfolio.samples.files import file_rows, file_training, prior_from_file
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.suspects import leak_rows_of
from monitoring.rendering.wording import percent
from monitoring.results import Note, rounded, to_json
from monitoring.scoring.model_files import refuse_to_overwrite
from monitoring.settings.behaviour import DERIVED
from monitoring.settings.load import explain, input_format
from monitoring.settings.modelling import TWO_STAGE, ModelOptions
from monitoring.settings.schema import GINI_CEILING, Characteristics
from monitoring.warehouse.database import Database, scratch_database
from monitoring.workspace.faults import plain_faults
from monitoring.workspace.workspace import PathLike


class FitResult(TypedDict):
    file: str
    out: str
    report: str | None
    family: str
    unit: str
    accounts: int
    bads: int
    unknown_outcomes: int
    characteristics: list[str]
    # Why each of the others is not in the model.
    dropped: dict[str, str]
    in_sample_gini: float | None
    cross_validated_gini: float | None
    warnings: list[str]


def fit(
    file: PathLike,
    *,
    target: str,
    out: PathLike,
    family: str | None = None,
    weight: str | None = None,
    ignore: Sequence[str] = (),
    special: GivenCodes = (),
    options: Mapping[str, Any] | None = None,
    report: PathLike | None = None,
    input: Mapping[str, Any] | None = None,
    borrower: str | None = None,
    product: str | None = None,
    within: str | None = None,
    categorical: Sequence[str] = (),
    numeric: Sequence[str] = (),
    bad_value: Sequence[object] = (),
) -> FitResult:
    """Write the model to `out`, and its document to `report`. `options` are [model] settings."""
    path, chosen, formats = Path(file), _options(options, family, target), input_format(input)
    roles = Roles(
        target=target,
        weight=weight,
        ignore=as_tuple(ignore),
        special=SpecialCodes.parse(special),
        borrower=borrower,
        product=product,
        within=within,
        categorical=as_tuple(categorical),
        numeric=as_tuple(numeric),
        binned=(*chosen.trends, *(name for name, bins in chosen.bins.items() if list not in map(type, bins))),
        bad_values=as_tuple(bad_value),
    )
    _require_roles(roles, chosen.family)
    by_borrower = bool(borrower) and chosen.family == TWO_STAGE
    unit = "borrower" if by_borrower else "account"
    with plain_faults(), scratch_database() as database:
        read = [path, Path(chosen.prior_file) if chosen.prior_file else None]
        if read[1] and sha256(read[1]) == sha256(path):
            raise SettingsError(
                "prior_file holds the accounts being fitted, which would count twice. Give others."
            )
        refuse_to_overwrite(Path(out), *read)
        if report is not None:
            refuse_to_overwrite(Path(report), *read, Path(out))
        sample, listed, warnings = file_training(database, path, roles, formats, by_month=by_borrower)
        _require_characteristics(path, listed, chosen)
        if by_borrower or product:
            training, unknown = borrower_training(sample, listed, product, borrower)
        else:
            training, unknown = file_rows(database, sample, listed)
        _require_both_outcomes(path, target, training)
        bad = roles.bad_values if chosen.prior_target == target else ()
        recipe = Recipe(chosen, prior=prior_from_file(database, Path(), chosen, listed, formats, bad))
    # A fresh database, so that the file's rows are let go before the fit needs the memory.
    with plain_faults(), scratch_database() as database:
        fitted = fit_family(chosen.family, training, recipe)
        in_sample = _performance(database, training, training.scores(fitted.model))
        is_behavioural = _is_behavioural(training, chosen)
        # A flexible model can pass the ceiling by overfitting alone, so only unseen accounts can accuse it.
        is_doubted = not is_behavioural and _gini(in_sample) > GINI_CEILING
        unseen = _cross_validated(database, training, recipe) if is_doubted or report is not None else None
        gini = _gini(unseen) if is_doubted else 0
        warnings += map(Note.plain, _protected_warnings(training, fitted.model))
        warnings += map(Note.plain, _leak_warnings(training, fitted.model, gini, is_behavioural))
        warnings += (
            Note.plain(
                f'"{each.name}" is forced in with flat points: its bins show too little difference in risk.'
            )
            for each in fitted.model.points_table
            if each.name in chosen.force_in and each.is_flat
        )
        if report is not None:
            from monitoring.reports.model_document.page import Described, model_page

            described = Described(
                name=path.name,
                title=Path(out).name,
                model=fitted.model,
                statistics=fitted.statistics,
                in_sample=in_sample,
                unseen=unseen,
                accounts=in_sample.accounts + unknown,
                exclusions={"unknown": unknown},
                bad=_definition_of_bad(roles),
                weight=weight,
                options=chosen.model_dump(exclude_defaults=True),
                sources={each.name: sha256(each) for each in read if each},
                warnings=[note.redacted for note in warnings],
                unit=unit,
            )
            write_whole(Path(report), model_page(described))
        write_whole(
            Path(out),
            to_json(
                model_document(fitted.model, fitted.statistics.document(), chosen.reasons, chosen.reachable)
            ),
        )
    result: FitResult = {
        "file": path.name,
        "out": str(out),
        "report": None if report is None else str(report),
        "family": chosen.family,
        "unit": unit,
        "accounts": in_sample.accounts,
        "bads": in_sample.bads,
        "unknown_outcomes": unknown,
        "characteristics": list(fitted.model.inputs),
        "dropped": fitted.statistics.dropped,
        "in_sample_gini": in_sample.gini.value if in_sample.gini else None,
        "cross_validated_gini": unseen.gini.value if unseen and unseen.gini else None,
        "warnings": [note.text for note in warnings],
    }
    return rounded(result)


def _options(options: Mapping[str, Any] | None, family: str | None, target: str) -> ModelOptions:
    given = dict(options or {}) | ({"family": family} if family else {})
    if given.get("prior_file"):
        given = {"prior_target": target} | given | {"prior_file": str(given["prior_file"])}
    try:
        chosen = ModelOptions.model_validate(given)
    except ValidationError as error:
        faults = [dict(fault) | {"loc": ("model", *fault["loc"])} for fault in error.errors()]
        raise SettingsError("\n".join(map(explain, faults))) from None
    if chosen.prior_file and not chosen.family.startswith("bayesian"):
        raise SettingsError(
            f"A {chosen.family} model takes no prior. Choose bayesian-logit or bayesian-probit."
        )
    return chosen


def _require_roles(roles: Roles, family: str) -> None:
    if family != TWO_STAGE and (roles.product or roles.within):
        raise SettingsError(
            f"--{'product' if roles.product else 'within'} is for --family {TWO_STAGE}. A {family} model takes "
            "each row alone, and a loan type as a characteristic like any other."
        )
    if roles.within and not roles.borrower:
        raise SettingsError("--within parts a borrower's loans into months, so it needs --borrower.")
    taken: dict[str, str] = {}
    for role in ("target", "borrower", "product", "within"):
        if (name := getattr(roles, role)) and (first := taken.setdefault(heading_key(name), role)) != role:
            raise SettingsError(f'--{first} and --{role} both name "{name}". Each needs a column of its own.')


def _require_characteristics(path: Path, listed: Characteristics, options: ModelOptions) -> None:
    if not listed.modelled:
        raise FitError(f"{path.name} has no column that could be a characteristic.")
    if absent := sorted(options.characteristics - set(listed.modelled)):
        raise SettingsError(
            f'The options name "{absent[0]}", which is not a characteristic in {path.name}.'
            + suggestion(absent[0], listed.modelled)
        )


def _require_both_outcomes(path: Path, target: str, training: TrainingSet) -> None:
    if training.is_bad.all() or not training.is_bad.any():
        bads = int(training.is_bad.sum())
        raise FitError(
            f'In {path.name}, "{target}" marks {bads:,} bads and {len(training.is_bad) - bads:,} goods. '
            "A model needs both. Check --target."
        )


def _definition_of_bad(roles: Roles) -> str:
    listed = " or ".join(f'"{value}"' for value in roles.bad_values)
    return f'that the column "{roles.target}" marks as {listed or "one"}'


def _is_behavioural(training: TrainingSet, options: ModelOptions) -> bool:
    """A file does not say what kind of score it is for, so loans by borrower, or derived columns, tell."""
    return options.family == TWO_STAGE or len(DERIVED.keys() & set(training.rows)) > 1


def _gini(performance: Performance | None) -> float:
    return performance.gini.value if performance and performance.gini else 0


def _protected_warnings(training: TrainingSet, model: Model) -> Iterator[str]:
    """For the columns that `init` would list as protected, and so never model."""
    rows = training.loans.rows if training.loans and model.scores_loans else training.rows
    for name in model.inputs:
        if is_protected(name, rows[name].nunique()):
            yield (
                f'"{name}" seems to be a protected characteristic, and the model uses it. '
                "Unless your rules allow that, leave it out with --ignore."
            )


def _leak_warnings(training: TrainingSet, model: Model, gini: float, is_behavioural: bool) -> Iterator[str]:
    rows = leak_rows_of(training)
    suspects = find_suspects(rows, is_behavioural=is_behavioural)
    if gini > GINI_CEILING:
        yield (
            f"A Gini of {percent(gini, GINI_CEILING)} by cross-validation is above the {GINI_CEILING:.0%} ceiling "
            "for an application model. Check that every characteristic was known when the account was scored."
        )
        suspects = with_strongest(model.inputs, suspects, rows)
    for each in of_model(model.inputs, suspects):
        unused = "" if each.in_model else ", which this model does not use,"
        yield (
            f'"{each.characteristic}"{unused} may date from after scoring: {each.reason}. '
            "If it does, leave it out with --ignore."
        )


def _performance(database: Database, training: TrainingSet, scores: Any) -> Performance:
    import pyarrow as pa

    table = pa.table({"score": scores, "is_bad": training.is_bad, "weight": training.weight})
    database.connection.register("fitted", table)
    return performance_of(Sample(database, "select * from fitted"), "safer")


def _cross_validated(database: Database, training: TrainingSet, recipe: Recipe) -> Performance:
    brief = replace(recipe, brief=True)
    try:
        pds = out_of_fold_pds(training, lambda part: fit_family(recipe.options.family, part, brief))
    except FitError as error:
        return Performance(accounts=len(training.is_bad), bads=int(training.is_bad.sum()), reason=str(error))
    return _performance(database, training, -pds)
