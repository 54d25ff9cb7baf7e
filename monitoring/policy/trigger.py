"""When a refresh is due."""

from monitoring.months import Month
from monitoring.results import Figures
from monitoring.settings import Policy


def trigger(
    month: Month, gini: float | None, last_refresh: Month | None, since: Month, policy: Policy
) -> Figures:
    """`since` starts the standing challenger's clock until there has been a refresh."""
    cause = None
    if gini is not None and gini < policy.gini_floor:
        cause = "floor"
    elif gini is not None and 0 < policy.challenge_every_months <= month - (last_refresh or since):
        cause = "schedule"
    figures = {"state": "pending" if cause else "not_due", "cause": cause, "next_month": None, "error": None}
    if cause and last_refresh and month - last_refresh < policy.wait_months:
        return figures | {"state": "waiting", "next_month": str(last_refresh + policy.wait_months)}
    return figures
