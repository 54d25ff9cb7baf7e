"""A characteristic's bins as a result may hold them. Its PSI and tests are from the bins as they were counted."""

import re
from dataclasses import replace

from monitoring.checks.stability.result import BinShift
from monitoring.intake.private_labels import NOT_SHOWN, key_of, parts_of, private_keys
from monitoring.results import Document, to_document

_WITHHELD = re.compile(rf"(^|\|)[\d,]+ values? {NOT_SHOWN}$")


def without_names(name: str, bins: list[BinShift]) -> list[BinShift]:
    """Names and free text are added up in one last row. A scorecard's bin keeps its row, and loses only them."""
    if any(_WITHHELD.search(each.bin) for each in bins):
        return bins
    private = private_keys(name, ((each.bin, max(each.accounts, each.development_accounts)) for each in bins))
    if not private:
        return bins
    shown, hidden = [], []
    for each in bins:
        parts = parts_of(each.bin)
        kept = [part for part in parts if key_of(part) not in private]
        if kept == parts:
            shown.append(each)
        elif len(parts) == 1:
            hidden.append(each)
        else:
            shown.append(replace(each, bin="|".join([*kept, _withheld(len(parts) - len(kept))])))
    # Rows with different points stay apart.
    for points in dict.fromkeys(each.points for each in hidden):
        alike = [each for each in hidden if each.points == points]
        shown.append(replace(added_up(alike, _withheld(len(alike))), points=points))
    return shown


def stored_without_names(stability: Document) -> Document:
    """An earlier release stored every label. The figures are the same, so a replay must agree with this."""
    shifts = {}
    for name, shift in stability["characteristics"].items():
        bins = [BinShift(**each) for each in shift.get("bins", [])]
        shown = without_names(name, bins)
        shifts[name] = shift if shown is bins else shift | {"bins": to_document(shown)}
    return stability | {"characteristics": shifts}


def added_up(bins: list[BinShift], label: str) -> BinShift:
    then, now = sum(each.development_accounts for each in bins), sum(each.accounts for each in bins)
    return BinShift(
        bin=label,
        development_accounts=then,
        accounts=now,
        development_share=sum(each.development_share for each in bins),
        share=sum(each.share for each in bins),
        psi=sum(each.psi for each in bins),
        empty=not (then and now),
        new=not then,
    )


def _withheld(count: int) -> str:
    return f"{count:,} value{'s' * (count > 1)} {NOT_SHOWN}"
