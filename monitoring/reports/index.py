"""reports/index.html: every month and check at a glance, with links to each pack."""

from itertools import takewhile

from markupsafe import Markup

from monitoring.rendering import wording as w
from monitoring.reports import rendering, trend
from monitoring.results import Figures

CHECKS = {
    "gini": "Gini",
    "score": "Score stability",
    "characteristics": "Characteristics",
    "calibration": "Calibration",
    "early_warning": "Early reads",
    "segments": "Segments",
}
MAX_MONTHS_DRAWN = 120


def index_page(
    name: str, simulated: bool, months: list[Figures], decisions: list[Figures], has_backtest: bool = False
) -> str:
    """Months may come in any order. Decisions come oldest first."""
    newest_first = sorted(months, key=lambda each: each["month"], reverse=True)
    drawn = newest_first[:MAX_MONTHS_DRAWN][::-1]
    return rendering.render_page(
        "index.html",
        name,
        simulated,
        months=newest_first,
        decisions=decisions[::-1],
        checks={key: title for key, title in CHECKS.items() if any(m["checks"].get(key) for m in months)},
        summary=_summary(newest_first) if months else "",
        chart=_gini_trend(drawn) if any(each["gini"] is not None for each in drawn) else None,
        floor_changed=len({each["floor"] for each in drawn}) > 1,
        refresh_note=_refresh_note,
        versions=_versions(months, decisions),
        has_backtest=has_backtest,
    )


def _versions(months: list[Figures], decisions: list[Figures]) -> list[str]:
    """Every version that a month or a decision names, oldest first."""
    named = {each["champion"] for each in months} | {each["version"] for each in decisions}
    refreshes = [each["refresh"] for each in months if each["refresh"]]
    named |= {each.get(key) for each in refreshes for key in ("challenger", "recalibrated")}
    return sorted(filter(None, named), key=lambda version: (len(version), version))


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
        if refresh["recommendation"] == "recalibrate":
            return f"Recalibrated champion {refresh['recalibrated']}: recommended"
        advice = "recommended" if refresh["recommendation"] == "promote" else "not recommended"
        return f"Challenger {refresh['challenger']}: {advice}"
    trigger = month["trigger"] or {"state": None}
    if trigger["state"] == "waiting":
        return f"Refresh waits until {w.short_month(trigger['next_month'])}"
    return {"pending": "Refresh due", "failed": "Refresh failed"}.get(trigger["state"], "")
