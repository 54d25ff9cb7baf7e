"""What a file does to the months that are already stored."""

from monitoring.errors import InputError
from monitoring.intake.staging import Staged
from monitoring.months import Month, in_words
from monitoring.warehouse.snapshots import Snapshot


def displaced(stored: list[Snapshot], months: list[Month], is_history: bool) -> list[Snapshot]:
    """The snapshots whose place these months would take."""
    if is_history:
        return [each for each in stored if each.is_history or each.month <= months[0]]
    return [each for each in stored if any(each.covers(month) for month in months)]


def months_to_store(
    staged: Staged,
    stored: list[Snapshot],
    *,
    is_history: bool,
    replace: bool,
    rereading: set[int],
    moved: set[int],
    completes: int | None,
) -> list[Month]:
    """Without --replace, a file may take the place only of its own earlier readings, or of its first part.

    The months of loads that it is `rereading`, or whose source has `moved`, are stored even if they are the same.
    """
    name, months = staged.name, list(staged.months)
    clashing = displaced(stored, months, is_history)
    others = [each for each in clashing if each.load_id not in {*rereading, completes}]
    if not is_history and (history := next((each for each in others if each.is_history), None)):
        raise InputError(
            f"{name}: a history stands for every month up to {history.month}, and one month of it cannot be "
            "replaced. Correct that extract, and ingest it with --history --replace."
        )
    # A file that grows by a month each time need not replace the months that it repeats.
    unchanged = {
        each.month
        for each in clashing
        if len(months) > 1
        and not each.is_history
        and each.load_id not in rereading | moved
        and staged.same_rows(each.month, each, usable_only=True)
    }
    if unchanged != set(months):
        months = [month for month in months if month not in unchanged]
        others = [each for each in others if each.month not in unchanged]
    if others and not replace:
        instead = " To add it as its month's snapshot only, leave out --history." if is_history else ""
        raise InputError(
            f"{name}: a different file is already stored for {in_words([each.month for each in others])}. "
            f"To correct that, run scorewatch ingest with --replace; the old version is kept.{instead}"
        )
    return months
