"""A file again, row for row, with each account's score and PD."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypedDict

from monitoring.intake.ad_hoc import AdHocFile
from monitoring.intake.layout import Wanted, match_columns
from monitoring.intake.local.sample import FileReader
from monitoring.intake.reader import Field, Kind, Source, open_source
from monitoring.models.binning.bins import NO_BIN
from monitoring.models.coverage import Coverage, coverage_warnings
from monitoring.models.model import Model
from monitoring.names import heading_key
from monitoring.scoring.borrowers import (
    borrower_fields,
    other_loan_types,
    repeated_borrowers,
    score_borrowers,
)
from monitoring.scoring.derived_inputs import require_derived
from monitoring.scoring.matching import categories_in, coverages_in, require_coverage
from monitoring.scoring.model_files import (
    find_model,
    refuse_to_overwrite,
    require_borrowers,
    require_scorecard,
)
from monitoring.scoring.reasons import Reason, reason_codes
from monitoring.scoring.rescaling import rescaling_warnings
from monitoring.scoring.spellings import month_inputs, with_stored_spellings
from monitoring.scoring.table_files import table_format, write_table
from monitoring.settings import InputFormat
from monitoring.settings.load import input_format
from monitoring.warehouse.database import Database, scratch_database
from monitoring.warehouse.sqltext import quote, stored_column, stored_name
from monitoring.workspace.faults import plain_faults
from monitoring.workspace.workspace import PathLike

MEMORY_MB = 1024
BATCH_ROWS = 100_000
# In fewer rows, a column can be blank by chance.
MIN_ROWS_FOR_A_FEED = 20


class ScoreResult(TypedDict):
    file: str
    model: str
    out: str
    rows: int
    scored: int
    # By characteristic: how many values matched no bin, and how many matched only `other`.
    unmatched: dict[str, int]
    as_other: dict[str, int]
    other_loan_types: int
    warnings: list[str]


def score(
    file: PathLike,
    *,
    model: PathLike,
    out: PathLike,
    reasons: int = 0,
    workspace: PathLike = ".",
    input: Mapping[str, Any] | None = None,
    within: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> ScoreResult:
    """Write `file` to `out` with `score` (higher is safer) and `pd`. Only a version needs the `workspace`."""
    path, target = Path(file), Path(out)
    table_format(target)
    with plain_faults(), scratch_database() as database, ExitStack() as stack:
        database.limit(MEMORY_MB, None)
        sources: list[Source] = []

        def opened(formats: InputFormat) -> Source:
            """Once only: a points table may need a look at the file before it can be read itself."""
            if not sources:
                formats = input_format(formats.model_dump(exclude_defaults=True) | dict(input or {}))
                sources.append(stack.enter_context(open_source(database, path, formats)))
            return sources[0]

        found = find_model(model, workspace, options, lambda name: categories_in(opened(InputFormat()), name))
        refuse_to_overwrite(target, path, found.path)
        require_borrowers(found, within)
        require_scorecard(found, reasons)
        scorer, reasons = with_stored_spellings(found.model), min(reasons, len(found.model.inputs))
        added = ["score", "pd", *(f"reason_{n + 1}" for n in range(reasons))]
        source = opened(found.formats)
        require_derived(found, source)
        whose = borrower_fields(source, found, within)
        inputs = _inputs(source, scorer, whose)
        coverages = coverages_in(database, found.model, inputs.sql)
        doubts = [*rescaling_warnings(database, found, inputs)]
        require_coverage(coverages, found.name, path.name, doubts)
        if whose:
            notes = score_borrowers(database, scorer, inputs.sql, whose)
        else:
            _score(database, scorer, inputs.sql, added[2:], found.reasons)
            notes = repeated_borrowers(source, found)
        headings = _headings(source, added)
        rows = _write(source, headings, added, target)
        scored = database.execute("select count(score) from scores").fetchall()[0][0]
        notes = [*notes, *_blank_inputs(database, scorer, inputs), *coverage_warnings(coverages)]
        unmatched, as_other = _without_a_bin(coverages, inputs.rows)
        others = other_loan_types(database, scorer, inputs.sql)
    return {
        "file": path.name,
        "model": found.name,
        "out": str(target),
        "rows": rows,
        "scored": scored,
        "unmatched": unmatched,
        "as_other": as_other,
        "other_loan_types": others,
        "warnings": [
            *doubts,
            *found.notes,
            *(note.text for note in inputs.notes),
            *(f'The file\'s own "{old}" is kept as "{new}".' for old, new in headings.items() if old != new),
            *notes,
            *scorer.score_notes,
        ],
    }


def _inputs(source: Source, model: Model, whose: dict[str, Field]) -> AdHocFile:
    """The model's columns, for the rows in which all can be read. The table `inputs` keeps every row."""
    layout = {
        stored_name(name, numeric): Wanted(name, Kind.NUMBER if numeric else Kind.TEXT, "the model uses it")
        for name, numeric in model.inputs.items()
    }
    fields = match_columns(source, layout)
    columns = {alias: quote(alias) for alias in fields}
    for alias in (stored_name(name, False) for name in month_inputs(model)):
        heading = fields[alias].heading
        if source.kinds([heading])[heading] is Kind.DATE:
            fields[alias], columns[alias] = Field(heading, Kind.DATE), f"strftime({quote(alias)}, '%Y-%m')"
    pd, special = model.pd_column or (None, ())
    reader = FileReader(source, "inputs", left_out="Not scored in")
    usable = reader.usable_rows(fields | whose, pd and stored_name(pd, True), special)
    listed = ", ".join(f"{sql} as {quote(alias)}" for alias, sql in columns.items())
    return AdHocFile(f"select line, {listed} from ({usable.sql})", usable.rows, usable.notes)


def _score(
    database: Database, model: Model, inputs: str, headings: Sequence[str], reasons: Sequence[Reason]
) -> None:
    """Fill the table `scores`, which has a row for each line that can be read. `headings` are for reasons."""
    if headings or not model.has_sql:
        _score_in_batches(database, model, inputs, headings, reasons)
        return
    safer = "own" if model.higher_is == "safer" else model.safer_sql(stored_column)
    own = f"select *, {model.score_sql(stored_column)} as own from ({inputs})"
    database.keep("scores", f"select line, {safer} as score, {model.pd_sql('own')} as pd from ({own})")


def _score_in_batches(
    database: Database, model: Model, inputs: str, headings: Sequence[str], reasons: Sequence[Reason]
) -> None:
    import pyarrow as pa

    texts = "".join(f", {name} varchar" for name in headings)
    database.execute(f"create temp table scores (line bigint, score double, pd double{texts})")
    first, last = database.execute(f"select min(line), max(line) from ({inputs})").fetchall()[0]
    for start in range(first, last + 1, BATCH_ROWS):
        query = f"select * from ({inputs}) where line >= ? and line < ?"
        frame = database.execute(query, [start, start + BATCH_ROWS]).df()
        rows = frame.iloc[:, 1:].set_axis(list(model.inputs), axis=1)
        scores = model.scores(rows)
        columns = {"line": frame["line"].to_numpy(), "score": scores, "pd": model.pds(scores)}
        if headings:
            given = reason_codes(reasons, rows, len(headings))
            for n, name in enumerate(headings):
                columns[name] = pa.array([each[n] if n < len(each) else None for each in given], pa.string())
        database.connection.register("batch", pa.table(columns))
        database.append("scores", "select * from batch")


def _headings(source: Source, added: Sequence[str]) -> dict[str, str]:
    """The heading that each of the file's columns is written under."""
    ours = set(map(heading_key, added))
    taken, headings = ours | set(map(heading_key, source.headings)), {}
    for heading in source.headings:
        name = heading
        while heading_key(heading) in ours and heading_key(name) in taken:
            name = f"previous_{name}"
        taken.add(heading_key(name))
        headings[heading] = name
    return headings


def _write(source: Source, headings: dict[str, str], added: Sequence[str], out: Path) -> int:
    columns = [
        (headings[heading], f"joined.{sql}", kind == "VARCHAR")
        for heading, (sql, kind) in source.columns.items()
    ]
    columns += [(name, f"joined.{name}", name not in ("score", "pd")) for name in added]
    # Named apart from the output, in which the file may have a "line" or a "c0" of its own.
    joined = f"(select * from {source.relation} left join scores using (line)) as joined"
    return write_table(source.database, columns, f"from {joined} order by joined.line", out)


def _blank_inputs(database: Database, model: Model, inputs: AdHocFile) -> list[str]:
    """A failed feed moves every score, and matches the missing bin, so nothing else would tell of it."""
    if inputs.rows < MIN_ROWS_FOR_A_FEED or not model.inputs:
        return []
    counts = ", ".join(f"count({stored_column(name, numeric)})" for name, numeric in model.inputs.items())
    [filled] = database.execute(f"select {counts} from ({inputs.sql})").fetchall()
    return [
        f'"{name}" is blank in every row, and the model uses it. Check its feed before you use these scores.'
        for name, count in zip(model.inputs, filled, strict=True)
        if not count
    ]


def _without_a_bin(coverages: Sequence[Coverage], rows: int) -> tuple[dict[str, int], dict[str, int]]:
    """By characteristic: the values that match no bin, and those that match only `other`."""
    unmatched: dict[str, int] = {}
    as_other: dict[str, int] = {}
    for each in coverages:
        binning = each.binning
        missing = 0 if any(bin.missing for bin in binning.bins) else rows - each.values
        if count := each.unlisted + missing:
            (unmatched if binning.fallback == NO_BIN else as_other)[binning.name] = count
    return unmatched, as_other
