"""What a heading says of when its values became known."""

from monitoring.intake.headings import suggests


def names_an_outcome(heading: str) -> str | None:
    if suggests(heading, "outcome", "status", "days_past_due") and not suggests(
        heading, "past", "credit history", "pd"
    ):
        return "its name suggests something known only after opening"
    return None


def names_a_later_event(heading: str) -> str | None:
    if suggests(heading, "since opening") and not suggests(heading, "earlier", "household"):
        return "its name suggests payments or events since opening"
    return None


def names_a_running_figure(heading: str) -> str | None:
    if suggests(heading, "running") and not suggests(heading, "past", "earlier"):
        return "its name suggests that it changes during an account's life"
    return None
