"""A result as an Excel workbook, with its tables in the order of the pack."""

import json
from collections.abc import Iterator

from monitoring.challenger import report as refresh
from monitoring.checks import all_checks
from monitoring.month_result import MonthResult, Provenance
from monitoring.rendering import wording as w
from monitoring.rendering.tables import Table, TableRow, cells, span_cell
from monitoring.rendering.workbook import write_workbook
from monitoring.reports.verdict import verdict
from monitoring.results import Document, to_document
from monitoring.settings.load import flatten

SIMULATED = "Simulated data: these figures describe no real lender or borrower."


def workbook(result: MonthResult) -> bytes:
    about = w.one_line(result.name, 200) + (f", {w.month(result.month)}" if result.month else "")
    return write_workbook(
        list(tables(result)), f"{SIMULATED} {about}" if result.simulated else about, result.context.terms
    )


def tables(result: MonthResult) -> Iterator[Table]:
    context = result.context
    yield from _summary(result)
    for check, found in result.figures.each(all_checks()):
        yield from check.tables(found, context)
    if result.refresh:
        yield from refresh.tables(result.refresh, context)
    yield from _provenance(result.provenance)


def _summary(result: MonthResult) -> Iterator[Table]:
    said = verdict(result)
    lines = [
        ("Verdict", result.status, said.headline),
        *((label or "Why", None, text) for label, text in said.paragraphs),
        ("Action", None, said.action),
        *(
            ("Inconclusive" if finding.is_inconclusive else "Finding", finding.status, finding.text)
            for finding in said.findings
        ),
        *(("Warning", None, note.redacted) for note in result.warnings),
    ]
    rows = [cells(item=item, status=status, detail=detail) for item, status, detail in lines]
    yield Table("Summary", said.headline, "item status detail", rows)
    rows = [cells(check=check, status=status) for check, status in result.checks.items()]
    yield Table("Checks", "The colours that the verdict is the worst of", "check status", rows)
    if restated := result.restatement:
        now = cells(
            result.discrimination,
            revision=restated.revision,
            status=result.status,
            psi=result.stability.score.psi,
        )
        rows, keys = (
            [cells(restated.first_reported, revision=1), now],
            "revision status psi accounts bads gini ks",
        )
        yield Table("Restatement", "The month as first reported, and now", keys, rows)


def _provenance(made: Provenance) -> Iterator[Table]:
    files = [cells(each, months=span_cell(each.months)) for each in made.files]
    yield Table("Files", "The input files", "name months sha256", files)
    versions = {"scorewatch": made.version, "model": to_document(made.model)}
    yield Table("Versions", "The product and the model", "item value", _items(versions))
    yield Table("Settings", "The settings in force", "item value", _items(made.settings))


def _items(values: Document) -> list[TableRow]:
    return [
        cells(item=name, value=json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value)
        for name, value in flatten(values).items()
    ]
