"""Every rule, applied to every column."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Literal

from monitoring.intake.headings import suggests
from monitoring.intake.leaks.ageing import depends_on_months_on_book, follows_the_opening_date
from monitoring.intake.leaks.by_heading import names_a_later_event, names_a_running_figure, names_an_outcome
from monitoring.intake.leaks.changes import SnapshotChanges
from monitoring.intake.leaks.outcome import (
    IMPLAUSIBLE_FOR_A_SCORE,
    IMPLAUSIBLE_GINI,
    gini_alone,
    gives_the_outcome_away,
)
from monitoring.intake.leaks.rows import LeakRows
from monitoring.intake.leaks.shortfall import shortfalls

MAX_STRONGEST = 3
# Of the strongest characteristic's Gini.
MIN_SHARE_OF_STRONGEST = 0.7

# `moves` may be harmless, `outcome` is not, and `strength` is only the likeliest cause of a Gini that is too high.
Sign = Literal["moves", "outcome", "strength"]
# For a column, its changes between snapshots, or None where there are no snapshots to tell by.
ChangesOf = Callable[[str], SnapshotChanges | None]


@dataclass(frozen=True)
class Suspect:
    characteristic: str
    sign: Sign
    reason: str
    in_model: bool = True


def find_suspects(
    rows: LeakRows, changes_of: ChangesOf = lambda name: None, is_behavioural: bool = False
) -> list[Suspect]:
    """In the order of the columns. A behavioural score is given each month, and rightly reads what changes."""
    found: dict[str, Suspect | None] = {}
    for name in rows.columns:
        found[name] = _of_behaviour(name, rows) if is_behavioural else _of_application(name, rows, changes_of)
    if not is_behavioural:
        if any(map(names_a_later_event, rows.columns)):
            said = "beside payments since opening, it is likely the loan's own balance"
            found |= {
                name: Suspect(name, "moves", said)
                for name in found
                if not found[name] and suggests(name, "balance") and changes_of(name) is None
            }
        unsuspected = [name for name, suspect in found.items() if not suspect]
        found |= {name: Suspect(name, "outcome", reason) for name, reason in shortfalls(rows, unsuspected)}
    return list(filter(None, found.values()))


def of_model(inputs: Collection[str], suspects: list[Suspect]) -> list[Suspect]:
    """Those that a model reads come first. The others would take their place in the next fit."""
    marked = [replace(each, in_model=each.characteristic in inputs) for each in suspects]
    return sorted(marked, key=lambda each: not each.in_model)


def with_strongest(inputs: Collection[str], suspects: list[Suspect], rows: LeakRows) -> list[Suspect]:
    """For a model that ranks too well: its suspects, strongest first, and any input stronger than them all."""
    if not rows.has_outcomes:
        return suspects
    ginis = {name: gini_alone(column, rows) for name, column in rows.columns.items() if name in inputs}
    suspects = sorted(suspects, key=lambda each: -ginis.get(each.characteristic, 0))
    least = max(
        [
            MIN_SHARE_OF_STRONGEST * max([0, *ginis.values()]),
            *(ginis.get(each.characteristic, 0) for each in suspects),
        ]
    )
    strongest = sorted((name for name in ginis if ginis[name] > least), key=lambda name: -ginis[name])
    said = "it is among the model's strongest, with a Gini of {:.0%} on its own"
    return suspects + [
        Suspect(name, "strength", said.format(ginis[name])) for name in strongest[:MAX_STRONGEST]
    ]


def _of_behaviour(name: str, rows: LeakRows) -> Suspect | None:
    reason = names_an_outcome(name) or gives_the_outcome_away(
        rows.columns[name], rows, IMPLAUSIBLE_FOR_A_SCORE
    )
    return Suspect(name, "outcome", reason) if reason else None


def _of_application(name: str, rows: LeakRows, changes_of: ChangesOf) -> Suspect | None:
    column = rows.columns[name]
    if reason := names_an_outcome(name):
        return Suspect(name, "outcome", reason)
    # Snapshots show whether it changes, which a heading can only suggest.
    if changes := changes_of(name):
        reason = changes.reason
    else:
        reason = names_a_running_figure(name) or follows_the_opening_date(column, rows)
    if reason:
        return Suspect(name, "moves", reason)
    is_constant = changes is not None and not (changes.changed or changes.touched)
    reason = (
        gives_the_outcome_away(column, rows, IMPLAUSIBLE_GINI)
        or depends_on_months_on_book(column, rows)
        or (None if is_constant else names_a_later_event(name))
    )
    return Suspect(name, "outcome", reason) if reason else None
