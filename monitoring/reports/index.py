"""reports/index.html: every month and check at a glance, with links to each pack."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from monitoring.checks import gini_first
from monitoring.checks.colours import RULES
from monitoring.checks.discrimination.report import against_floor
from monitoring.checks.discrimination.trend_chart import trend_chart
from monitoring.rendering import wording as w
from monitoring.rendering.templates import render_page
from monitoring.warehouse.ledger import MonthSummary
from monitoring.warehouse.registry import Decision
from monitoring.warehouse.withdrawals import Withdrawal

MAX_MONTHS_DRAWN = 120


@dataclass(frozen=True, kw_only=True)
class IndexMonth(MonthSummary):
    restated: bool
    out_of_date: bool


def index_page(
    name: str,
    simulated: bool,
    months: list[IndexMonth],
    decisions: list[Decision],
    has_backtest: bool = False,
    withdrawals: Sequence[Withdrawal] = (),
) -> str:
    """Months may come in any order. Decisions come oldest first."""
    newest_first = sorted(months, key=lambda each: each.month, reverse=True)
    drawn = newest_first[:MAX_MONTHS_DRAWN][::-1]
    colours = [colour for check in gini_first() for colour in check.colours]
    return render_page(
        "index.html",
        name,
        simulated,
        months=newest_first,
        decisions=decisions[::-1],
        colours=[colour for colour in colours if any(colour.key in each.checks for each in months)],
        summary=_summary(newest_first) if months else "",
        chart=trend_chart(drawn, drawn[-1].floor) if any(each.gini is not None for each in drawn) else None,
        floor_changed=len({each.floor for each in drawn}) > 1,
        refresh_note=_refresh_note,
        versions=_versions(months, decisions),
        withdrawals=withdrawals[::-1],
        has_backtest=has_backtest,
        rules=RULES,
    )


def _versions(months: list[IndexMonth], decisions: list[Decision]) -> list[str]:
    """Every version that a month or a decision names, oldest first."""
    named = {each.champion for each in months} | {each.version for each in decisions}
    named |= {
        name
        for each in months
        if each.refresh
        for name in (each.refresh.challenger, each.refresh.recalibrated)
    }
    return sorted(filter(None, named), key=lambda version: (len(version), version))


def _summary(newest_first: list[IndexMonth]) -> str:
    latest, text = newest_first[0], "Gini cannot be judged."
    if latest.gini is not None:
        text = f"Gini is {w.percent(latest.gini, latest.floor)}, {against_floor(latest.gini, latest.floor)}."
    run = list(takewhile(lambda each: each.status == latest.status, newest_first))
    if len(run) > 1:
        text += f" Every report since {w.month(run[-1].month)} has been {latest.status}."
    elif len(newest_first) > 1:
        before = newest_first[1]
        text += f" The report before, for {w.month(before.month)}, was {before.status}."
    return text


def _refresh_note(month: IndexMonth) -> str:
    if refresh := month.refresh:
        if refresh.recommendation == "recalibrate":
            return f"Recalibrated champion {refresh.recalibrated}: recommended"
        return (
            f"Challenger {refresh.challenger}: {'recommended' if refresh.recommended else 'not recommended'}"
        )
    if month.trigger.next_month:
        return f"Refresh waits until {w.short_month(month.trigger.next_month)}"
    return {"pending": "Refresh due", "failed": "Refresh failed"}.get(month.trigger.state, "")
