"""reports/index.html: every month and check at a glance, with links to each pack."""

from itertools import takewhile

from markupsafe import Markup

from monitoring.reports import rendering, trend
from monitoring.reports import wording as w
from monitoring.results import Figures
from monitoring.version import VERSION

CHECKS = {
    "gini": "Gini",
    "score": "Score stability",
    "characteristics": "Characteristics",
    "calibration": "Calibration",
    "early_warning": "Early reads",
    "segments": "Segments",
}
MOST_MONTHS_DRAWN = 120


def index_page(name: str, simulated: bool, months: list[Figures], decisions: list[Figures]) -> str:
    """Months may come in any order. Decisions come oldest first."""
    newest_first = sorted(months, key=lambda each: each["month"], reverse=True)
    drawn = newest_first[:MOST_MONTHS_DRAWN][::-1]
    page = rendering._environment().get_template("index.html")
    return page.render(
        name=name,
        simulated=simulated,
        months=newest_first,
        decisions=decisions[::-1],
        checks={key: title for key, title in CHECKS.items() if any(m["checks"].get(key) for m in months)},
        summary=_summary(newest_first) if months else "",
        chart=_gini_trend(drawn) if any(each["gini"] is not None for each in drawn) else None,
        floor_changed=len({each["floor"] for each in drawn}) > 1,
        refresh_note=_refresh_note,
        version=VERSION,
    )


def _summary(newest_first: list[Figures]) -> str:
    latest = newest_first[0]
    gini, floor = latest["gini"], latest["floor"]
    if gini is None:
        text = "Gini cannot be judged."
    else:
        side = "below" if gini < floor else "above" if gini > floor else "at"
        text = f"Gini is {w.percent(gini, floor)}, {side} the {w.exact_percent(floor)} floor."
    run = list(takewhile(lambda each: each["status"] == latest["status"], newest_first))
    if len(run) > 1:
        text += f" Every report since {w.month(run[-1]['month'])} has been {latest['status']}."
    elif len(newest_first) > 1:
        before = newest_first[1]
        text += f" The report before, for {w.month(before['month'])}, was {before['status']}."
    return text


def _gini_trend(oldest_first: list[Figures]) -> Markup:
    latest = oldest_first[-1]
    found = latest | {"trend": oldest_first, "development_gini": None}
    return trend.gini_trend({"champion": latest["champion"], "discrimination": found})


def _refresh_note(month: Figures) -> str:
    if refresh := month["refresh"]:
        advice = {"promote": "recommended", "keep": "not recommended", "recalibrate": "recalibrate instead"}
        return f"Challenger {refresh['challenger']}: {advice[refresh['recommendation']]}"
    trigger = month["trigger"] or {"state": None}
    if trigger["state"] == "waiting":
        return f"Refresh waits until {w.short_month(trigger['next_month'])}"
    return {"pending": "Refresh due", "failed": "Refresh failed"}.get(trigger["state"], "")
