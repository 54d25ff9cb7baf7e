"""Two files, no workspace: a development sample against a current one."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import duckdb

from monitoring.checks.assessment import assess_pair
from monitoring.checks.samples import SamplePair
from monitoring.errors import SettingsError, TemporaryError
from monitoring.files import write_whole
from monitoring.intake.roles import Roles
from monitoring.intake.special import GivenCodes, SpecialCodes, as_tuple
from monitoring.models.external import PdColumn, ScoreColumn
from monitoring.month_result import FileUsed, ModelUsed, MonthResult, Provenance
from monitoring.portfolio.pair import open_pair
from monitoring.results import Document, Note, rounded, to_json
from monitoring.settings.load import input_format
from monitoring.settings.operations import MAX_MEMORY_MB, MAX_THREADS
from monitoring.workspace.faults import plain_faults
from monitoring.workspace.workspace import PathLike

MEMORY_MB, MIN_MEMORY_MB = 1024, 128


def compare(
    development: PathLike,
    current: PathLike,
    *,
    score: str | None = None,
    higher_is: str | None = None,
    pd: str | None = None,
    target: str | None = None,
    weight: str | None = None,
    ignore: Sequence[str] = (),
    special: GivenCodes = (),
    out: PathLike | None = None,
    input: Mapping[str, Any] | None = None,
    memory_mb: int = MEMORY_MB,
    threads: int | None = None,
    spark: Any = None,
    categorical: Sequence[str] = (),
    numeric: Sequence[str] = (),
    bad_value: Sequence[object] = (),
) -> Document:
    """Stability, and with a `target` discrimination, of one file against another. `out` gets the report.

    With `spark`, a master URL or a SparkSession, each is Parquet or "table:NAME", and is read in place.
    """
    codes = SpecialCodes.parse(special)
    model = _model(score, higher_is, pd, codes.of(score or pd or ""))
    if as_tuple(bad_value) and not target:
        raise SettingsError("--bad-value needs --target, the column that holds it.")
    roles = Roles(
        score=model.column,
        score_is_pd=model.has_pds,
        target=target,
        weight=weight,
        ignore=as_tuple(ignore),
        special=codes,
        categorical=as_tuple(categorical),
        numeric=as_tuple(numeric),
        bad_values=as_tuple(bad_value),
    )
    sources, formats = (development, current), input_format(input)
    _check_limits(memory_mb, threads)
    opened = open_pair(sources, roles, formats, memory_mb=memory_mb, threads=threads, spark=spark)
    with plain_faults(), _within_memory(memory_mb), opened as files:
        old, new = files.development, files.current
        no_outcomes = None
        if not new.has_target:
            no_outcomes = f'{new.name} has no column "{target}"' if target else "no --target was given"
        pair = SamplePair.of(model, old.sample, new.sample, files.characteristics, no_outcomes)
        assessed = assess_pair(pair)
        result = MonthResult(
            name=f"{new.name} against {old.name}",
            rules=assessed.rules,
            status=assessed.status,
            checks=assessed.colours,
            figures=assessed.results,
            warnings=[*map(Note.plain, assessed.warnings), *files.notes],
            provenance=Provenance(
                settings={"policy": pair.policy.model_dump()},
                model=ModelUsed.of(model, None),
                files=[FileUsed(name=side.name, sha256=side.digest()) for side in (old, new)],
            ),
        )
        if out is not None:
            _write(rounded(result), Path(out))
    return result.to_document()


def _check_limits(memory_mb: int, threads: int | None) -> None:
    for flag, value, least, most in (
        ("--memory-mb", memory_mb, MIN_MEMORY_MB, MAX_MEMORY_MB),
        ("--threads", 1 if threads is None else threads, 1, MAX_THREADS),
    ):
        if not isinstance(value, int) or not least <= value <= most:
            raise SettingsError(f"{flag} must be a whole number from {least} to {most:,}, but is {value}.")


@contextmanager
def _within_memory(memory_mb: int) -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise TemporaryError(
            f"The comparison does not fit in {memory_mb:,} MB, or has no disk space to spill to. "
            "Give more --memory-mb, or fewer --threads."
        ) from error


def _model(
    score: str | None, higher_is: str | None, pd: str | None, special: tuple[float, ...]
) -> ScoreColumn | PdColumn:
    if pd and not score and higher_is in (None, "riskier"):
        return PdColumn(column=pd, special=special)
    if score and not pd and higher_is in ("safer", "riskier"):
        return ScoreColumn.model_validate({"column": score, "higher_is": higher_is, "special": special})
    raise SettingsError("Give either --score with --higher-is safer or riskier, or --pd.")


def _write(result: MonthResult, folder: Path) -> None:
    from monitoring.reports.pages import monitoring_page
    from monitoring.reports.workbook import workbook

    redacted = [Note.plain(note.redacted) for note in result.warnings]
    write_whole(folder / "monitoring.html", monitoring_page(result))
    write_whole(folder / "result.json", to_json(replace(result, warnings=redacted).to_document()))
    write_whole(folder / "monitoring.xlsx", workbook(result))
