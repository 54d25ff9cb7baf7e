"""Two files, no workspace: a development sample against a current one."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from monitoring.errors import SettingsError
from monitoring.files import sha256, write_whole
from monitoring.intake.reader import open_source
from monitoring.intake.roles import Roles, choose_characteristics, read_sample
from monitoring.jobs.provenance import made_from
from monitoring.jobs.samples import characteristics_of
from monitoring.jobs.workspace import PathLike, plain_faults
from monitoring.measure.pair import measure_pair
from monitoring.measure.sample import Sample
from monitoring.models.outside import PdColumn, ScoreColumn
from monitoring.policy.colours import judge
from monitoring.results import RESULT_FORMAT, Figures, rounded, to_json
from monitoring.settings import Policy
from monitoring.settings.load import input_format
from monitoring.warehouse.database import scratch_database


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
) -> Figures:
    """Stability, and with a `target` discrimination, of one file against another. `out` gets the report."""
    model = _model(score, higher_is, pd, tuple(special))
    roles = Roles(model.column, isinstance(model, PdColumn), target, weight, tuple(ignore), tuple(special))
    paths, policy = [Path(development), Path(current)], Policy()
    with (
        plain_faults(),
        scratch_database() as database,
        open_source(database, paths[0], input_format(input)) as old_file,
        open_source(database, paths[1], input_format(input)) as new_file,
    ):
        kinds, warnings = choose_characteristics(roles, old_file, new_file)
        old = read_sample(old_file, roles, kinds, "development")
        new = read_sample(new_file, roles, kinds, "current_sample", needs_target=False)
        then, now = (Sample(database, rows.sql).scored(model) for rows in (old, new))
        no_outcomes = None
        if not (target and new_file.find(target)):
            no_outcomes = f'{new_file.name} has no column "{target}"' if target else "no --target was given"
        figures = measure_pair(model, then, now, characteristics_of(old, special), policy, no_outcomes)
        figures["warnings"] += warnings + old.notes + new.notes
        files = [{"name": path.name, "sha256": sha256(path), "months": None} for path in paths]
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
