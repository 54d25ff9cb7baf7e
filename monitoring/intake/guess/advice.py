"""What init tells the user to edit, to check and to run next."""

import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from monitoring.intake.dating import month_in_name
from monitoring.intake.guess.characteristics import (
    GuessedCharacteristics,
)
from monitoring.intake.guess.columns import ScannedFile
from monitoring.intake.guess.panel import Panel
from monitoring.intake.guess.roles import OUTCOMES, GuessedRoles
from monitoring.intake.guess.timeline import (
    BAD_FROM,
    MIN_TO_FIT,
    WINDOW_MONTHS,
    DevelopmentRange,
    FileTimeline,
    count_defaults,
)
from monitoring.intake.reader import Kind


def needs_default_dates(roles: GuessedRoles, timeline: FileTimeline) -> bool:
    """Whether the file is of no use but as a history, which it cannot yet be."""
    is_whole_book = "account" not in roles.columns or (roles.shows_repaid and not timeline.is_dated)
    return (
        roles.lacks_default_dates
        and timeline.shape == "snapshot"
        and "opened" in roles.columns
        and is_whole_book
    )


def columns_to_add(cells: ScannedFile, roles: GuessedRoles, timeline: FileTimeline) -> Iterator[str]:
    """What no edit of the settings can make up for. A snapshot can do with no dates, as one of a series."""
    dates = [date for date in cells.of_kind(Kind.DATE) if not date.suggests("other date", "default_date")]
    is_snapshot = timeline.is_dated or "days_past_due" in roles.columns
    is_undated = not (is_snapshot or "opened" in roles.columns or any(date.filled for date in dates))
    if is_undated:
        yield (
            'columns.opened: none found. Add a column "opened", with the date on which each loan was opened, as '
            "2024-03-31. (scorewatch fit and compare take a file with no dates as it is.)"
        )
    if (is_undated or timeline.shape == "history") and "default_date" not in roles.columns:
        said = (
            'outcome.default_date: none found. Add a column "default_date", with the date on which each bad loan '
            "defaulted, and blank for the others."
        )
        if roles.bad_values:
            said += (
                f' "{roles.columns["status"].heading}" says which loans those are, but not when. Failing that, add '
                '"last_payment_date", from which init estimates it.'
            )
            if (found := count_defaults(cells)) < MIN_TO_FIT:
                said += (
                    f" The file has only {found:,} such loans, and fitting a model takes about {MIN_TO_FIT}."
                )
        yield said


def required_edits(
    cells: ScannedFile,
    roles: GuessedRoles,
    development: DevelopmentRange | None,
    timeline: FileTimeline,
    panel: Panel | None,
) -> Iterator[str]:
    if "account" not in roles.columns and timeline.shape != "history":
        yield (
            "columns.account: none found. Name the column that identifies an account. Only a single extract with "
            "default dates can do without."
        )
    if "opened" not in roles.columns and not panel:
        dates = ", ".join(f'"{date.heading}"' for date in roles.free(cells.of_kind(Kind.DATE)) if date.filled)
        yield (
            "columns.opened: none found. Name the column with each account's opening date"
            + (f" (the file's dates are {dates})" if dates else "")
            + '. If every open account is scored each month, remove the line and set kind = "behavioural".'
            + (
                ""
                if dates
                else ' If the file has no such column, add one called "opened" and run init again.'
            )
        )
    if not any(role in roles.columns for role in OUTCOMES):
        yield (
            "[outcome]: none found. Name the column that shows a default, as days_past_due, default_date or status. "
            'If the file has none, add "default_date", blank for good loans, and run init again.'
        )
    if development is None:
        yield "[development]: give the first and last cohort of the baseline, as YYYY-MM."
    if score := roles.columns.get("score"):
        yield (
            f'champion.higher_is: say whether a higher "{score.heading}" is "safer" or "riskier". '
            "The direction is never guessed."
        )
    if not timeline.months:
        yield "The ingest command: put the file's month in place of YYYY-MM."


def file_doubts(roles: GuessedRoles, timeline: FileTimeline, path: Path) -> Iterator[str]:
    if timeline.shape == "history":
        yield "--history needs every account ever opened, closed ones too. If this has only open ones, drop it."
    if timeline.months and not timeline.is_dated:
        yield (
            f"The file does not say which month it is for. {timeline.months[0]} is its latest date: "
            "correct --month if it was taken later."
        )
    if (named := month_in_name(path)) and timeline.months != [named]:
        yield f"The file's name says {named}, but its month column does not. Rename it before you ingest it."
    if "account" not in roles.columns and timeline.shape == "history":
        yield "No column can serve to identify an account, so the rows are numbered. Monthly snapshots will need one."
    if roles.lacks_default_dates and timeline.shape == "snapshot":
        yield "No default date was found. With one, a single extract of every loan gives a Gini at once."


def definition_doubts(
    cells: ScannedFile, roles: GuessedRoles, found: GuessedCharacteristics, window: int
) -> Iterator[str]:
    days = f" and bad_from = {BAD_FROM}" if "days_past_due" in roles.columns else ""
    usual = "the usual " if window == WINDOW_MONTHS else ""
    yield f"[outcome] has {usual}window_months = {window}{days}. Put in your own definition of bad."
    if found.special:
        yield "characteristics.special lists values that look like codes. Remove any that are real amounts."
    for column in cells.columns:
        if column.suggests("age") and column.heading in found.numeric:
            yield f'"{column.heading}" may be modelled. If your rules forbid that, add it to protected.'
    if not ("score" in roles.columns or "pd" in roles.columns):
        yield "No score or PD of your own was found, so Scorewatch will fit a model. If you have one, see [champion]."


def next_commands(
    workspace: Path, path: Path, timeline: FileTimeline, development: DevelopmentRange | None
) -> list[str]:
    where = [] if workspace == Path() else ["-w", _argument(workspace)]
    ingest = ["scorewatch", "ingest", *where, _argument(path)]
    if timeline.shape == "history":
        ingest.append("--history")
    if not timeline.is_dated:
        ingest += ["--month", str(timeline.months[0]) if timeline.months else "YYYY-MM"]
    month = ["--month", str(development.judged_in)] if development and development.judged_in else []
    return [shlex.join(ingest), shlex.join(["scorewatch", "run", *where, *month])]


def init_again(workspace: Path, path: Path, formats: Mapping[str, Any]) -> str:
    command = ["scorewatch", "init", _argument(workspace), "--from", _argument(path)]
    for key, given in formats.items():
        for value in given if isinstance(given, list) else [given]:
            command += ["--input", f"{key}={value}"]
    return shlex.join(command)


def _argument(place: Path) -> str:
    return f"./{place}" if str(place).startswith("-") else str(place)
