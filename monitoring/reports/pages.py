"""The pages of a result: each is one file, with no script and no network request."""

from monitoring.challenger import report
from monitoring.challenger.breakdown import report as breakdown
from monitoring.challenger.populations import report as populations
from monitoring.challenger.review import report as review
from monitoring.challenger.search import report as search
from monitoring.challenger.strategy import report as strategy
from monitoring.challenger.strategy import worth
from monitoring.checks import all_checks
from monitoring.checks.colours import ALARMS
from monitoring.month_result import MonthResult
from monitoring.rendering.templates import environment
from monitoring.reports.verdict import verdict
from monitoring.settings.load import flatten


def monitoring_page(result: MonthResult) -> str:
    """The month's pack, or the report of `compare`."""
    return render("monitoring.html", result, checks_run=list(result.figures.each(all_checks())))


def comparison_page(result: MonthResult) -> str:
    """The champion against the challenger, for a result with a refresh."""
    if not result.refresh:
        raise ValueError("This result has no refresh, so there is no challenger to compare.")
    parts = {
        "breakdown": breakdown,
        "populations": populations,
        "review": review,
        "search": search,
        "strategy": strategy,
        "worth": worth,
    }
    return render("comparison.html", result, refresh=result.refresh, say=report, **parts)


def render(template: str, result: MonthResult, **more: object) -> str:
    context = result.context
    names = {
        "result": result,
        "verdict": verdict(result),
        "context": context,
        "policy": context.policy,
        "terms": context.terms,
        "settings": flatten(result.provenance.settings),
        "warnings": [note.redacted for note in result.warnings],
        # For a section that quotes another check.
        "reports": {check.key: check.report for check in all_checks()},
        "ALARMS": ALARMS,
    }
    return environment().get_template(template).render(names | more)
