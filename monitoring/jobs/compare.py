"""Two files, no workspace: a development sample against a current one."""

import importlib
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from monitoring.errors import SettingsError
from monitoring.files import sha256, write_whole
from monitoring.intake.reader import open_source
from monitoring.intake.roles import FileSample, Roles, choose_characteristics, read_sample
from monitoring.jobs.provenance import made_from
from monitoring.jobs.samples import characteristics_of
from monitoring.jobs.workspace import PathLike, plain_faults
from monitoring.measure.held import HeldSample
from monitoring.measure.pair import measure_pair
from monitoring.measure.sample import Narrowing, Sample
from monitoring.models.outside import PdColumn, ScoreColumn
from monitoring.policy.colours import judge
from monitoring.results import RESULT_FORMAT, Figures, rounded, to_json
from monitoring.settings import Policy
from monitoring.settings.load import input_format
from monitoring.warehouse.database import Database, scratch_database
from monitoring.warehouse.sqltext import stored_column

MEMORY_MB, LEAST_MEMORY_MB = 1024, 128
# A file's numbers are sorted and counted in NumPy, a few columns at a time, if that is worth it and they fit.
FEWEST_HELD, HELD_A_MEGABYTE = 20_000, 4_000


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
    special: Sequence[float] = (),
    out: PathLike | None = None,
    input: Mapping[str, Any] | None = None,
    memory_mb: int = MEMORY_MB,
    threads: int | None = None,
) -> Figures:
    """Stability, and with a `target` discrimination, of one file against another. `out` gets the report."""
    model = _model(score, higher_is, pd, tuple(special))
    roles = Roles(model.column, isinstance(model, PdColumn), target, weight, tuple(ignore), tuple(special))
    paths, policy = [Path(development), Path(current)], Policy()
    _check_limits(memory_mb, threads)
    with (
        plain_faults(),
        ThreadPoolExecutor(1) as meanwhile,
        scratch_database(memory_mb, threads) as database,
        open_source(database, paths[0], input_format(input)) as old_file,
        open_source(database, paths[1], input_format(input)) as new_file,
    ):
        hashes = meanwhile.map(sha256, paths)
        meanwhile.submit(importlib.import_module, "scipy.special")
        kinds, warnings = choose_characteristics(roles, old_file, new_file)
        old = read_sample(old_file, roles, kinds, "development", in_place=True)
        new = read_sample(new_file, roles, kinds, "current_sample", needs_target=False, in_place=True)
        then, now = (_sample(database, rows, bool(weight), memory_mb).scored(model) for rows in (old, new))
        no_outcomes = None
        if not (target and new_file.find(target)):
            no_outcomes = f'{new_file.name} has no column "{target}"' if target else "no --target was given"
        figures = measure_pair(model, then, now, characteristics_of(old, special), policy, no_outcomes)
        figures["warnings"] += warnings + old.notes + new.notes
        files = [
            {"name": path.name, "sha256": digest, "months": None}
            for path, digest in zip(paths, hashes, strict=True)
        ]
        result = rounded(
            {
                "format": RESULT_FORMAT,
                "name": f"{paths[1].name} against {paths[0].name}",
                "simulated": False,
                "month": None,
                "champion": None,
                **judge(figures, policy),
                **dict.fromkeys(("data", "trigger", "refresh", "restatement", "shadow")),
                "decisions": [],
                "provenance": made_from({"policy": policy.model_dump()}, model, None, files),
            }
        )
        if out is not None:
            _write(result, Path(out))
    return result


def _check_limits(memory_mb: int, threads: int | None) -> None:
    if not isinstance(memory_mb, int) or memory_mb < LEAST_MEMORY_MB:
        raise SettingsError(
            f"--memory-mb must be a whole number from {LEAST_MEMORY_MB} up, but is {memory_mb}."
        )
    if threads is not None and (not isinstance(threads, int) or threads < 1):
        raise SettingsError(f"--threads must be a whole number from 1 up, but is {threads}.")


def _sample(database: Database, file: FileSample, is_weighted: bool, memory_mb: int) -> Sample:
    names = {stored_column(name, numeric): name for name, numeric in file.characteristics.items()}
    narrowing = Narrowing(file.sql, names, file.only)
    if FEWEST_HELD <= file.rows <= HELD_A_MEGABYTE * memory_mb:
        return HeldSample(database, file.sql, narrowing=narrowing, size=file.rows, is_weighted=is_weighted)
    return Sample(database, file.sql, narrowing=narrowing, size=file.rows)


def _model(
    score: str | None, higher_is: str | None, pd: str | None, special: tuple[float, ...]
) -> ScoreColumn | PdColumn:
    if pd and not score and higher_is in (None, "riskier"):
        return PdColumn(column=pd, special=special)
    if score and not pd and higher_is in ("safer", "riskier"):
        return ScoreColumn.model_validate({"column": score, "higher_is": higher_is, "special": special})
    raise SettingsError("Give either --score with --higher-is safer or riskier, or --pd.")


def _write(result: Figures, folder: Path) -> None:
    from monitoring.reports.pages import monitoring_page
    from monitoring.reports.workbook import workbook

    write_whole(folder / "monitoring.html", monitoring_page(result))
    write_whole(folder / "result.json", to_json(result))
    write_whole(folder / "monitoring.xlsx", workbook(result))
