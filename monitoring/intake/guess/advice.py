"""What init tells the user to edit, to check and to run next."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from monitoring.intake.dating import month_in_name
from monitoring.intake.guess.characteristics import (
    GuessedCharacteristics,
)
from monitoring.intake.guess.columns import ScannedFile
from monitoring.intake.guess.panel import Panel
from monitoring.intake.guess.roles import OUTCOMES, GuessedRoles
from monitoring.intake.guess.timeline import (
    BAD_FROM,
    WINDOW_MONTHS,
    DevelopmentRange,
    FileTimeline,
)
from monitoring.intake.rules import MAX_SET_ASIDE


def required_edits(
    roles: GuessedRoles, development: DevelopmentRange | None, timeline: FileTimeline, panel: Panel | None
) -> Iterator[str]:
    if "account" not in roles.columns:
        yield "columns.account: name the column that identifies an account. None was found."
    if "opened" not in roles.columns and not panel:
        yield (
            "columns.opened: name the column with each account's opening date. None was found. If every open "
            'account is scored each month, remove the line and set kind = "behavioural".'
        )
    if not any(role in roles.columns for role in OUTCOMES):
        yield "[outcome]: name the column that shows a default, as days_past_due, default_date or status."
    if development is None:
        yield "[development]: give the first and last cohort of the baseline, as YYYY-MM."
    if score := roles.columns.get("score"):
        yield (
            f'champion.higher_is: say whether a higher "{score.heading}" is "safer" or "riskier". '
            "The direction is never guessed."
        )
    if not timeline.months:
        yield "The ingest command: put the file's month in place of YYYY-MM."


def file_doubts(cells: ScannedFile, roles: GuessedRoles, timeline: FileTimeline, path: Path) -> Iterator[str]:
    if timeline.shape == "history":
        yield "--history needs every account ever opened, closed ones too. If this has only open ones, drop it."
    if timeline.months and not timeline.is_dated:
        yield (
            f"The file does not say which month it is for. {timeline.months[0]} is its latest date: "
            "correct --month if it was taken later."
        )
    if (named := month_in_name(path)) and timeline.months != [named]:
        yield f"The file's name says {named}, but its month column does not. Rename it before you ingest it."
    account = roles.columns.get("account")
    if account and len(timeline.months) <= 1 and account.different < account.filled:
        yield f'"{account.heading}" repeats. Ingest refuses an account that appears twice with different values.'
    for column in cells.columns:
        if column.unread > MAX_SET_ASIDE * cells.rows:
            yield (
                f'{column.unread:,} values of "{column.heading}" are not {column.kind.value}, too many for '
                "ingest if the settings name it. List a word that means missing under input.missing."
            )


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


def next_commands(workspace: Path, path: Path, timeline: FileTimeline) -> list[str]:
    def argument(place: Path) -> str:
        return f"./{place}" if str(place).startswith("-") else str(place)

    where = [] if workspace == Path() else ["-w", argument(workspace)]
    ingest = ["scorewatch", "ingest", *where, argument(path)]
    if timeline.shape == "history":
        ingest.append("--history")
    if not timeline.is_dated:
        ingest += ["--month", str(timeline.months[0]) if timeline.months else "YYYY-MM"]
    return [shlex.join(ingest), shlex.join(["scorewatch", "run", *where])]
