"""What `score` and `export` say of a model's behavioural characteristics, which no lender's file holds."""

import shlex

from monitoring.errors import InputError
from monitoring.intake.reader import Source
from monitoring.scoring.model_files import ResolvedModel
from monitoring.settings.behaviour import DERIVED, Behaviour

# A column of a file of borrowers, so that it cannot pass for one of loans.
ONE_ROW_FOR = "one_row_for_each"


def definitions(found: ResolvedModel) -> dict[str, str]:
    """A model file does not say where its inputs came from, so there their names decide."""
    numbers = [name for name, numeric in found.model.inputs.items() if numeric and name in DERIVED]
    if found.settings is None:
        return {name: Behaviour().definition(name) for name in numbers}
    rolled_up = "; the {} over a borrower's loans" if found.takes_borrowers else ""
    return {
        name: found.settings.definitions[name] + rolled_up.format(DERIVED[name].over_loans)
        for name in numbers
        if name in found.settings.derived
    }


def require_derived(found: ResolvedModel, source: Source) -> None:
    if found.model.scores_loans and source.find(ONE_ROW_FOR):
        raise InputError(
            f"{source.name} has one row for each borrower, and {found.name} scores each of their loans. "
            f"Write those with this command, and score that file:\n  {_command(found)}"
        )
    if lacking := [f'"{name}"' for name in definitions(found) if not source.find(name)]:
        raise InputError(
            f"{source.name} lacks {', '.join(lacking)}, which {found.name} uses. Behavioural characteristics are "
            "derived from a workspace's stored snapshots. Write a month's with this command, and score that file:"
            f"\n  {_command(found)}"
        )


def derived_notice(found: ResolvedModel) -> list[str]:
    """Lines for an export. There are none if nothing is derived."""
    if not (derived := definitions(found)):
        return []
    opening = (
        "These inputs are derived from the stored snapshots, and are not columns of them:"
        if found.settings
        else "These inputs are named like derived characteristics. With the default [behaviour] settings they are:"
    )
    listed = (f"  {name}: {definition}" for name, definition in derived.items())
    return [opening, *listed, f"To get them: {_command(found)}"]


def _command(found: ResolvedModel) -> str:
    folder = "WORKSPACE" if found.folder is None else shlex.quote(str(found.folder))
    loans = " --loans" if found.model.borrower_column else ""
    return f"scorewatch derive{'' if folder == '.' else f' -w {folder}'} --out derived.csv{loans}"
