"""Which month a file stands for."""

import itertools
import logging
import re
from pathlib import Path

from monitoring.errors import InputError
from monitoring.months import Month, in_words
from monitoring.warehouse.snapshots import Snapshot

log = logging.getLogger(__name__)

MAX_LEAP = 12
_SLIP = "%s If that is a slip, use: scorewatch withdraw --month %s"
_NAMES = "january february march april may june july august september october november december".split()  # noqa: SIM905
_NAME = "|".join(f"{name[:3]}(?:{name[3:]})?" for name in _NAMES) + "|sept"
_YEAR, _MONTH, _DAY = r"(?P<year>(?:19|20)\d\d)", r"(?P<month>0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])"
_GAP = r"[-_. ]"
# Longest forms first. Each match is blanked out, so that a shorter form cannot read part of it again.
_FORMS = [
    re.compile(rf"(?<!\d){form}(?!\d)")
    for form in (
        rf"{_YEAR}{_GAP}?{_MONTH}{_GAP}?{_DAY}(?:\d{{4}}|\d{{6}})?",
        rf"{_YEAR}[-_. m]?{_MONTH}",
        rf"(?:\d\d?{_GAP}?)?(?<![a-z])(?P<month>{_NAME}){_GAP}?{_YEAR}",
        rf"{_YEAR}{_GAP}?(?P<month>{_NAME})(?![a-z])",
        rf"(?:1[3-9]|2\d|3[01]){_GAP}?{_MONTH}{_GAP}?{_YEAR}",
        rf"{_MONTH}{_GAP}?(?:1[3-9]|2\d|3[01]){_GAP}?{_YEAR}",
        rf"(?<!\d{_GAP}){_MONTH}{_GAP}{_YEAR}",
    )
]


def month_in_name(path: Path) -> Month | None:
    """The month that a file's name gives, if it gives exactly one."""
    name, found = path.name.lower(), set()
    for form in _FORMS:
        for match in form.finditer(name):
            month = match["month"]
            number = int(month) if month.isdigit() else [each[:3] for each in _NAMES].index(month[:3]) + 1
            found.add(Month.of(int(match["year"]), number))
        name = form.sub("/", name)
    return found.pop() if len(found) == 1 else None


def declared_month(path: Path, given: Month | None) -> Month | None:
    """The month from --month or the name, which must agree."""
    named = month_in_name(path)
    if given and named and given != named:
        raise InputError(f"{path.name}: its name says {named}, but --month says {given}.")
    return given or named


def check_months(name: str, declared: Month | None, in_column: list[Month], is_history: bool) -> None:
    if not declared and not in_column:
        raise InputError(
            f"{name} does not say which month it is for. Give --month YYYY-MM, put the month in its name "
            "(loans_2024-03.csv), or name its month column under columns.month."
        )
    if declared and in_column and in_column != [declared]:
        raise InputError(
            f"{name}: --month or its name says {declared}, but its month column holds {in_words(in_column)}."
        )
    if is_history and len(in_column) > 1:
        raise InputError(
            f"{name} holds several months ({in_words(in_column)}), but --history is for one extract with one "
            "row an account. Ingest it without --history."
        )


def check_leap(name: str, months: list[Month], stored: list[Snapshot], is_confirmed: bool) -> None:
    """A month far from all others is most likely a slip in a year, and every later month would seem to be late."""
    reached = {each.month for each in stored} or set(months[:1])
    left = set(months) - reached
    while near := {month for month in left if any(abs(month - each) <= MAX_LEAP for each in reached)}:
        reached, left = reached | near, left - near
    if not left:
        _warn_of_gap(name, months, stored)
        return
    month, nearest = min(itertools.product(left, reached), key=lambda pair: (abs(pair[0] - pair[1]), pair))
    leap = f"{name} has rows for {month}, which is {abs(month - nearest)} months from the nearest other, {nearest}."
    if not is_confirmed:
        raise InputError(
            f"{leap}\nIf that is a slip, correct its name or its month column. "
            "If it is right, confirm it by giving the file to scorewatch ingest."
        )
    log.warning(_SLIP, leap, month)


def _warn_of_gap(name: str, months: list[Month], stored: list[Snapshot]) -> None:
    """A shorter step forward may be a slip too, but a month can simply be late."""
    for last in (each.month for each in stored[-1:]):
        month = min((each for each in months if each > last), default=last)
        if skipped := (last + 1).through(month - 1):
            log.warning(
                _SLIP, f"{name} has rows for {month}, but nothing is stored for {in_words(skipped)}.", month
            )
