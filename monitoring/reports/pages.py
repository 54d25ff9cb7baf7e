"""The pages: each is one file, with no script and no network request."""

from monitoring.reports.rendering import render
from monitoring.results import Figures


def monitoring_page(result: Figures) -> str:
    """The month's report, or the report of `compare`."""
    return render("monitoring.html", result)


def comparison_page(result: Figures) -> str:
    """The champion against the challenger, for a result with a refresh."""
    if not result["refresh"]:
        raise ValueError("This result has no refresh, so there is no challenger to compare.")
    return render("comparison.html", result, refresh=result["refresh"])
