"""What a model must be to come in from a file, whether as a points table or as JSON.

A model that a workspace has stored is not held to this, so that it always opens.
"""

import re
from collections.abc import Iterable, Iterator
from typing import TypeVar

from monitoring.intake.reader.words import WHOLE
from monitoring.models.binning.bins import OTHER, Bin, Binning
from monitoring.models.binning.clashes import first_clash
from monitoring.models.model import Model
from monitoring.names import category_key, heading_key

# Beyond these, a sum of points loses its decimals, or a PD cannot be worked out.
MAX_POINTS = 1e12
MIN_SCALE = 1e-12

M = TypeVar("M", bound=Model)


def first_fault(model: Model) -> str | None:
    return next(_faults(model), None)


def with_whole_numbers(model: M) -> M:
    """A file's 23.0 is read as the category 23, so the model's must be too."""
    known = model.categories

    def spell(name: str, categories: tuple[str, ...]) -> tuple[str, ...]:
        wholes = (re.sub(WHOLE, r"\1", each) for each in categories)
        return tuple(
            each if category_key(whole) in known[name] else whole
            for each, whole in zip(categories, wholes, strict=True)
        )

    return model.with_spellings(spell)


def _faults(model: Model) -> Iterator[str]:
    spellings: dict[str, str] = {}
    for name in [each.name for each in model.points_table] or model.inputs:
        if not name.strip():
            yield "a characteristic has no name"
        if heading_key(name) in spellings:
            yield f'"{name}" is given twice'
        spellings[heading_key(name)] = name
    for each in model.binnings:
        yield from _bin_faults(each)
    for what, numbers in model.amounts.items():
        yield from _out_of_range(what, numbers, -MAX_POINTS)
    if scale := getattr(model, "scale", None):
        yield from _out_of_range("the scale's points", [scale.points], -MAX_POINTS)
        yield from _out_of_range(
            "the scale's odds and points to double", [scale.odds, scale.to_double], MIN_SCALE
        )


def _out_of_range(what: str, numbers: Iterable[float], lowest: float) -> Iterator[str]:
    for number in numbers:
        if not lowest <= number <= MAX_POINTS:
            yield f"{what} must be from {lowest:g} to {MAX_POINTS:g}, not {number:g}"


def _bin_faults(binning: Binning) -> Iterator[str]:
    if not binning.bins:
        yield f'"{binning.name}" has no bins'
    for number, bin in enumerate(binning.bins, start=1):
        if fault := _fault_of(bin, binning.numeric):
            yield f'in "{binning.name}", bin {number:,} {fault}'
    if clash := first_clash(binning.bins):
        yield f'in "{binning.name}", {clash.words} in bin {clash.earlier + 1:,}'


def _fault_of(bin: Bin, numeric: bool) -> str | None:
    has_values, has_ends = bin.categories or bin.codes or bin.missing, (bin.low, bin.high) != (None, None)
    if bin.kind == "other":
        return None if bin == OTHER else "is other, which can have no values or ends of its own"
    if bin.categories if numeric else bin.codes or bin.kind == "interval":
        return "holds categories, but it is a number" if numeric else "holds numbers, but it is not numeric"
    if has_values if bin.kind == "interval" else has_ends:
        return 'needs either values, or the kind "interval" and ends'
    if bin.kind == "interval":
        is_empty = bin.low is not None and bin.high is not None and bin.low >= bin.high
        return "is empty: its low end must be below its high end" if is_empty else None
    if not has_values:
        return "takes no value"
    return None if all(map(category_key, bin.categories)) else "has a blank category"
