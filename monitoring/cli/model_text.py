"""What fit, derive, score and export say."""

import io
import sys
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from monitoring.rendering.wording import count, one_line, percent

if TYPE_CHECKING:
    from monitoring.jobs.derive import DerivedFile
    from monitoring.jobs.fit import FitResult
    from monitoring.jobs.score import ScoreResult


def describe_fit(fitted: "FitResult", options: dict[str, Any]) -> Iterator[str]:
    yield f"Fitted a {fitted['family']} model to {count(fitted['accounts'], fitted['unit'])}, {fitted['bads']:,} bad."
    if fitted["unknown_outcomes"]:
        noun = "borrower" if fitted["unit"] == "borrower" else "row"
        yield f"Left out {count(fitted['unknown_outcomes'], noun)} with no outcome."
    yield from _wrapped(f"Characteristics: {', '.join(fitted['characteristics'])}")
    for name, why in fitted["dropped"].items():
        yield from _wrapped(f"Dropped {name}: {why}")
    yield f"Gini in sample: {percent(fitted['in_sample_gini'])}. Expect less on new accounts."
    if fitted["cross_validated_gini"] is not None:
        yield f"Gini by cross-validation: {percent(fitted['cross_validated_gini'])}."
    yield from _warnings(fitted["warnings"])
    yield f"Model: {fitted['out']}"
    if fitted["report"]:
        yield f"Report: {fitted['report']}"


def describe_derive(written: "DerivedFile", options: dict[str, Any]) -> Iterator[str]:
    noun = "loan" if options["loans"] else written["unit"]
    yield f"Wrote {count(written['rows'], noun)} of {written['month']} to {written['out']}"
    yield from _wrapped(f"Derived: {', '.join(written['derived']) or 'nothing'}")
    if written["short_history"]:
        yield f"With a short history: {count(written['short_history'], noun)}."


def describe_score(scored: "ScoreResult", options: dict[str, Any]) -> Iterator[str]:
    yield f"Scored {scored['scored']:,} of {count(scored['rows'], 'row')} with {scored['model']}."
    if blank := scored["rows"] - scored["scored"]:
        yield f"The score and PD are blank in {count(blank, 'row')}."
    for name, values in scored["unmatched"].items():
        yield from _wrapped(f"{name}: {count(values, 'value')} that matched no bin got its lowest points.")
    for name, values in scored["as_other"].items():
        yield from _wrapped(f'{name}: {count(values, "value")} that no bin lists fell under "other".')
    if others := scored["other_loan_types"]:
        yield f"The tree of all loans scored {count(others, 'loan')} of a rare, blank or unseen type."
    yield from _warnings(scored["warnings"])
    yield f"Wrote {scored['out']}"


def describe_export(text: str, options: dict[str, Any]) -> Iterator[str]:
    if options["out"] is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A category that the terminal cannot spell must still reach a file whole.
            sys.stdout.reconfigure(encoding="utf-8")
        yield text.removesuffix("\n")


def _warnings(warnings: list[str]) -> Iterator[str]:
    for warning in warnings:
        yield from _wrapped(f"Warning: {warning}")


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(one_line(text, 10_000), 100, subsequent_indent="  ", break_on_hyphens=False)
