"""A made-up audit trail and backtest. The figures are inputs to the pages, not measurements."""

import hashlib
import math

from monitoring.months import Month
from monitoring.settings.schema import Policy

PROMOTION = {"action": "promote", "version": "v2", "effective": "2021-04", "by": "Model risk"}
PROMOTION |= {"reason": "It ranks better.", "override": False}


def trail(*decisions):
    events = [("ingest", "Loaded loans.csv.", {}), ("run", "Ran 2021-03: red.", {})]
    events += [("decision", f"Decided on {each['version']}.", each) for each in decisions]
    return [
        {"sequence": n, "at": f"2021-04-05 09:{n % 60:02}:00", "event": event, "summary": summary}
        | {"detail": detail, "hash": hashlib.sha256(str(n).encode()).hexdigest()}
        for n, (event, summary, detail) in enumerate(events, start=1)
    ]


def backtest(months=60, promoted=(24, 42), gain=0.2):
    first = Month.of(2004, 1)
    cohorts = []
    for n in range(months):
        frozen, changes = 0.45 - 0.35 * n / months + 0.08 * math.sin(n * n), sum(n >= at for at in promoted)
        cohorts.append(
            {"cohort": str(first + n), "champion": f"v{changes + 1}", "accounts": 500, "bads": 40}
            | {"frozen_gini": frozen, "policy_gini": frozen + gain * bool(changes)}
        )
    promotions = [
        {"month": str(first + at - 1), "effective": str(first + at), "version": f"v{n + 2}"}
        | {"recommendation": "promote", "family": "bayesian-probit", "window": "since-break"}
        | {"training": ["2001-01", "2002-12"], "champion_gini": 0.15, "challenger_gini": 0.4, "p_value": 1e-5}
        for n, at in enumerate(promoted)
    ]
    refreshes = [{"month": p["month"], "cause": "floor", "recommendation": "promote"} for p in promotions]
    refreshes.append({"month": "2004-03", "cause": "floor", "recommendation": None, "error": "too few bads"})
    span = [str(first), str(first + max(months - 1, 0))]

    def mean(key):
        return sum(each[key] for each in cohorts) / months if months else None

    return {
        **{"format": 1, "name": "Personal loans", "simulated": True},
        "settings": {"policy": Policy().model_dump()},
        **{"months": span, "cohorts": span if months else None},
        **{"accounts": 500 * months, "bads": 40 * months, "by_cohort": cohorts},
        "frozen": {"gini": mean("frozen_gini")},
        "policy": {"gini": mean("policy_gini"), "promotions": promotions, "refreshes": refreshes},
    }
