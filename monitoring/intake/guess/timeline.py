"""The months that a file covers, and a development range that they can support."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from monitoring.intake.guess.columns import ScannedFile, month_sql
from monitoring.intake.guess.roles import GuessedRoles
from monitoring.intake.reader import Kind
from monitoring.months import Month, in_words
from monitoring.names import category_key
from monitoring.settings import Policy
from monitoring.settings.schema import Outcome
from monitoring.warehouse.database import Row, render

WINDOW_MONTHS = 12
SHORTER_WINDOWS = (9, 6, 3)
BAD_FROM: int = Outcome.model_fields["bad_from"].default
# A development sample is two years of cohorts, or up to five if it takes that to reach ample bads.
USUAL_COHORTS, MAX_COHORTS = 24, 60
AMPLE_BADS, MIN_TO_FIT = 500, 100


@dataclass(frozen=True)
class FileTimeline:
    shape: Literal["snapshot", "months", "history"]
    months: list[Month]
    # Whether the file or its name says which month it is.
    is_dated: bool


@dataclass(frozen=True)
class DevelopmentRange:
    first: Month
    last: Month
    doubts: list[str]
    # None where the file shows no mature cohort.
    bads: int | None = None
    # The month to run, where the file's own has too few recent loans to judge.
    judged_in: Month | None = None


def guess_timeline(cells: ScannedFile, roles: GuessedRoles, named: Month | None) -> FileTimeline:
    month, opened, default = map(roles.columns.get, ("month", "opened", "default_date"))
    if month:
        numbers = cells.one(f"list(distinct {month_sql(month)}) filter ({month.sql} is not null)")
        months = sorted(map(Month, numbers))
    elif named:
        months = [named]
    else:
        paid = [
            date
            for date in cells.of_kind(Kind.DATE)
            if date.suggests("last payment") and not date.suggests("scheduled")
        ]
        # Placeholders such as 9999-12-31 are not events.
        latest = [
            cells.one(f"max({month_sql(date)}) filter ({date.sql} <= current_date)")
            for date in (opened, default, *paid)
            if date
        ]
        months = sorted(Month(number) for number in latest if number)[-1:]
    if len(months) > 1:
        return FileTimeline("months", months, True)
    is_history = bool(default and default.filled)
    if default and opened and is_history and months and not roles.shows_repaid:
        # An old book with only recent defaults has dropped the loans that it wrote off.
        is_old = months[0].number - cells.one(f"quantile_disc({month_sql(opened)}, 0.25)") > 24
        is_history = not (is_old and months[0].number - cells.one(f"min({month_sql(default)})") <= 12)
    return FileTimeline("history" if is_history else "snapshot", months, bool(month or named))


def gather_accounts(cells: ScannedFile, roles: GuessedRoles, timeline: FileTimeline) -> None:
    """Make the temporary table `accounts`: each as first seen, with its cohort and month of default."""
    months = {role: month_sql(column) for role, column in roles.columns.items()}
    last = str(timeline.months[-1].number) if timeline.months else "0"
    query = render(
        "intake/guess/accounts",
        roles={role: column.sql for role, column in roles.columns.items()},
        snapshot=months.get("month", last),
        cohort=months.get("opened", "cast(null as integer)"),
        default_month=months.get("default_date", "null"),
        bad_from=BAD_FROM,
        bad_values=list(map(category_key, roles.bad_values)),
    )
    cells.database.execute(f"create temp table accounts as {query}")


def guess_development(
    cells: ScannedFile, roles: GuessedRoles, timeline: FileTimeline
) -> DevelopmentRange | None:
    if "opened" not in roles.columns or not timeline.months:
        return None
    policy, end = Policy(), timeline.months[-1]
    counts = cells.database.rows("intake/guess/cohorts", window=WINDOW_MONTHS, last=end.number)
    bads = {Month(row["cohort"]): row["bads"] for row in counts}
    judged_in = _month_to_judge(counts, end) if timeline.shape == "history" else None
    end = judged_in or end
    mature = _mature(bads, WINDOW_MONTHS, end, timeline)
    if not mature:
        return _without_outcomes(cells, list(bads), roles, timeline) if bads else None
    candidates = _for_development(mature)
    last, first = candidates[-1], candidates[-1]
    found = 0
    for cohort in reversed(candidates):
        if last - cohort >= (USUAL_COHORTS if found >= AMPLE_BADS else MAX_COHORTS):
            break
        first, found = cohort, found + bads[cohort]
    judged = sum(bads[each] for each in mature if each > max(last, end - WINDOW_MONTHS - policy.gini_cohorts))
    remedies = ["a lower bad_from"] if "days_past_due" in roles.columns else []
    if count_defaults(cells) > sum(bads.values()):
        remedies.insert(0, "a longer window_months")
    doubts = []
    if judged_in:
        doubts.append(f"Lending stops long before the file's month, so {end} is the month to run.")
    if found < MIN_TO_FIT:
        doubts.append(
            f"The development cohorts hold {found:,} bads: too few for a sound model or baseline, which takes "
            f"about {MIN_TO_FIT}.{_would_give_more(remedies)} If run cannot fit a model, name yours under "
            "[champion]."
        )
    if judged < policy.min_bads:
        if sum(bads[each] for each in mature if each > last) > judged:
            remedies.append("more policy.gini_cohorts")
        doubts.append(
            f"The cohorts to be judged in {end} hold {judged:,} bads, and Gini is grey below "
            f"{policy.min_bads}.{_would_give_more(remedies)}"
        )
    return DevelopmentRange(first, last, doubts, found, judged_in)


def count_defaults(cells: ScannedFile) -> int:
    """At any age."""
    return int(cells.database.fetch("select count(*) from accounts where is_bad")[0][0])


def _would_give_more(remedies: list[str]) -> str:
    return f" You would get more with {' or '.join(remedies)}." if remedies else ""


def _mature(cohorts: Iterable[Month], window: int, end: Month, timeline: FileTimeline) -> list[Month]:
    return [each for each in cohorts if each + window <= end and _is_observed(each, window, timeline)]


def _for_development(mature: list[Month]) -> list[Month]:
    """The latest are kept back, to be judged."""
    return mature[: len(mature) - min(Policy().gini_cohorts, len(mature) // 3)]


def _month_to_judge(cohorts: list[Row], end: Month) -> Month | None:
    """Old vintages are often exported years later, when no month has new loans or newly mature ones."""
    if not cohorts:
        return None
    usual = statistics.median(row["accounts"] for row in cohorts)
    lending = [Month(row["cohort"]) for row in cohorts if row["accounts"] >= usual / 10]
    if end - lending[-1] <= WINDOW_MONTHS:
        return None
    # The last month of lending has stability too, but needs enough cohorts to have matured by then.
    return lending[-1] + (0 if lending[-1] - lending[0] >= WINDOW_MONTHS + USUAL_COHORTS else WINDOW_MONTHS)


def _is_observed(cohort: Month, months: int, timeline: FileTimeline) -> bool:
    if timeline.shape == "history":
        return True
    # Older accounts are often given the first snapshot's month as their opening, so that cohort is skipped.
    seen = set(timeline.months)
    window = cohort.through(cohort + months)
    return cohort > timeline.months[0] and all(m in seen or {m - 1, m + 1} <= seen for m in window)


def _without_outcomes(
    cells: ScannedFile, cohorts: list[Month], roles: GuessedRoles, timeline: FileTimeline
) -> DevelopmentRange:
    has_champion = "score" in roles.columns or "pd" in roles.columns
    # A champion can be compared with earlier cohorts at once. A model to be fitted needs cohorts seen whole.
    chosen = (cohorts[:-1] if has_champion and len(cohorts) > 1 else cohorts)[-12:]
    doubt = (
        f"The file ({in_words(timeline.months)}) follows no cohort for {WINDOW_MONTHS} months, so the "
        "development range is a baseline for stability only, and Gini starts grey. If you have earlier "
        "snapshots, ingest them too and move [development] back before the first run."
    )
    if not has_champion:
        doubt += f" Until {chosen[-1] + WINDOW_MONTHS} no model can be fitted. {_sooner(cells, timeline)}"
    return DevelopmentRange(chosen[0], chosen[-1], [doubt])


def _sooner(cells: ScannedFile, timeline: FileTimeline) -> str:
    """A shorter window is advised only with a development range that has enough bads under it."""
    end = timeline.months[-1]
    for window in SHORTER_WINDOWS:
        counts = cells.database.rows("intake/guess/cohorts", window=window, last=end.number)
        bads = {Month(row["cohort"]): row["bads"] for row in counts}
        cohorts = _for_development(_mature(bads, window, end, timeline))
        if (found := sum(bads[each] for each in cohorts)) >= MIN_TO_FIT:
            return (
                f"For one now, set outcome.window_months = {window} and [development] from {cohorts[0]} to "
                f"{cohorts[-1]}, which hold {found:,} bads."
            )
    return (
        f"No shorter window gives the {MIN_TO_FIT} or so bads that one takes. To watch a score of your own "
        "meanwhile, name it under [champion]."
    )
