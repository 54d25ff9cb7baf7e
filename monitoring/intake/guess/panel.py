"""Behavioural settings, for monthly snapshots that give no opening date."""

from dataclasses import dataclass

from monitoring.intake.guess.columns import ScannedFile, month_sql
from monitoring.intake.guess.roles import GuessedRoles
from monitoring.intake.guess.timeline import (
    BAD_FROM,
    MIN_TO_FIT,
    WINDOW_MONTHS,
    DevelopmentRange,
    FileTimeline,
)
from monitoring.months import Month, in_words
from monitoring.names import category_key
from monitoring.settings.behaviour import Behaviour

WINDOWS = (WINDOW_MONTHS, 6, 3, 2, 1)
# Two to look back on, one to develop on and one to judge. Failing that, one of each of the last two.
AMPLE_COHORTS, MIN_COHORTS = 4, 2
MAX_COHORTS = 12


@dataclass(frozen=True)
class Panel:
    window_months: int
    lookback_months: int
    recent_months: int
    development: DevelopmentRange


def guess_panel(cells: ScannedFile, roles: GuessedRoles, timeline: FileTimeline) -> Panel | None:
    """None unless the file follows the same accounts over several months, with no opening date."""
    account, months, usual = roles.columns.get("account"), timeline.months, Behaviour()
    if "opened" in roles.columns or len(months) < 2 or not account or account.different == account.filled:
        return None
    doubts = [
        'No opening date was found, so kind = "behavioural": every open account is scored each month. '
        "For a score given once at opening, remove kind and [behaviour], and name columns.opened."
    ]
    fitting = [
        window
        for least in (AMPLE_COHORTS, MIN_COHORTS)
        for window in WINDOWS
        if len(_mature(months, window)) >= least
    ]
    if not fitting:
        doubts.append(
            f"The file ({in_words(months)}) has too few months in a row to show outcomes, so the development "
            "month is a baseline for stability only, and Gini starts grey."
        )
    window = fitting[0] if fitting else WINDOW_MONTHS
    mature = _mature(months, window) if fitting else months
    # The latest third are kept back to be judged.
    candidates = mature[: -max(len(mature) // 3, 1)]
    last = candidates[-1]
    # A baseline with less history than later months would show a shift that is only history growing.
    lookback = max(min(usual.lookback_months, last - months[0] + 1), 2)
    whole = [each for each in candidates if each - months[0] + 1 >= lookback and last - each < MAX_COHORTS]
    first = min(whole, default=last)
    shortened = {
        "window_months": (window, WINDOW_MONTHS),
        "lookback_months": (lookback, usual.lookback_months),
    }
    if cut := [
        f"{key} is {now}, not the usual {then}" for key, (now, then) in shortened.items() if now < then
    ]:
        doubts.append(
            f"To fit the file's {len(months)} months, {', and '.join(cut)}. If you have earlier snapshots, "
            "ingest them too, and lengthen these and move [development] back before the first run."
        )
    bads = _bads(cells, roles, first, last, window) if fitting else None
    if bads is not None and bads < MIN_TO_FIT:
        doubts.append(
            f"The development cohorts hold {bads:,} bads: too few for a sound model or baseline, which takes "
            f"about {MIN_TO_FIT}. If run cannot fit a model, name yours under [champion]."
        )
    return Panel(
        window, lookback, min(usual.recent_months, lookback - 1), DevelopmentRange(first, last, doubts, bads)
    )


def _mature(months: list[Month], window: int) -> list[Month]:
    """Those followed for the whole window. One missing month is bridged."""
    seen = set(months)
    return [
        cohort
        for cohort in months
        if all(month in seen or {month - 1, month + 1} <= seen for month in cohort.through(cohort + window))
    ]


def _bads(cells: ScannedFile, roles: GuessedRoles, first: Month, last: Month, window: int) -> int:
    default = roles.columns.get("default_date")
    return cells.database.rows(
        "intake/guess/panel",
        roles={role: column.sql for role, column in roles.columns.items()},
        snapshot=month_sql(roles.columns["month"]),
        default_month=month_sql(default) if default else None,
        bad_from=BAD_FROM,
        bad_values=list(map(category_key, roles.bad_values)),
        first=first.number,
        last=last.number,
        window=window,
    )[0]["bads"]
