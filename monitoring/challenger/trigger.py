"""When a refresh is due."""

from monitoring.months import Month
from monitoring.settings import Policy
from monitoring.warehouse.ledger import RefreshCause, Trigger


def trigger(
    month: Month, gini: float | None, last_refresh: Month | None, since: Month, policy: Policy
) -> Trigger:
    """`since` starts the standing challenger's clock until there has been a refresh."""
    cause: RefreshCause
    if gini is not None and gini < policy.gini_floor:
        cause = "floor"
    elif gini is not None and 0 < policy.challenge_every_months <= month - (last_refresh or since):
        cause = "schedule"
    else:
        return Trigger(state="not_due")
    if last_refresh and month - last_refresh < policy.wait_months:
        return Trigger(state="waiting", cause=cause, next_month=str(last_refresh + policy.wait_months))
    return Trigger(state="pending", cause=cause)
