"""reports/backtest.html."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby

from markupsafe import Markup

from monitoring.challenger.backtest.measure import average_by_bads
from monitoring.challenger.backtest.result import Backtest, ReplayedPromotion, ReplayedRefresh
from monitoring.months import Month
from monitoring.rendering import wording as w
from monitoring.rendering.charts import floor_key, month_axis
from monitoring.rendering.svg import Axis, Plot, Point, legend, xy_chart
from monitoring.rendering.templates import render_page
from monitoring.settings import Settings

AVERAGED_MONTHS = 6
# In percent of the axis: what a version's name needs on a phone.
LABEL_WIDTH = 10


@dataclass(frozen=True)
class CohortPoint:
    month: int
    gini: float
    bads: int


def backtest_page(backtest: Backtest) -> str:
    settings, gain = Settings.model_validate(backtest.settings), None
    if backtest.frozen.gini is not None and backtest.policy.gini is not None:
        gain = backtest.policy.gini - backtest.frozen.gini
    frozen, policy = [], []
    for each in backtest.by_cohort:
        if each.frozen_gini is not None and each.policy_gini is not None:
            frozen.append(CohortPoint(Month.parse(each.cohort).number, each.frozen_gini, each.bads))
            policy.append(CohortPoint(Month.parse(each.cohort).number, each.policy_gini, each.bads))
    return render_page(
        "challenger/backtest/page.html",
        backtest.name,
        backtest.simulated,
        backtest=backtest,
        policy=settings.policy,
        terms=settings.terms,
        gain=gain,
        headline=_headline(gain, backtest),
        tally=_tally(frozen, policy),
        refreshes=_refreshes(backtest.policy.refreshes),
        chart=_chart(frozen, policy, backtest.policy.promotions, settings.policy.gini_floor)
        if frozen
        else None,
        averaged=AVERAGED_MONTHS,
    )


def _headline(gain: float | None, backtest: Backtest) -> str:
    promotions = backtest.policy.promotions
    if gain is None or not backtest.cohorts:
        return "No cohort could be judged."
    if not promotions:
        return "The policy would have kept the champion."
    if all(each.effective > backtest.cohorts[1] for each in promotions):
        return "Too early to tell: no cohort since the first promotion is mature."
    if abs(gain) < 0.0005:
        return "The policy would have made no difference to Gini."
    return f"The policy would have {'added' if gain > 0 else 'lost'} {abs(gain) * 100:.1f} points of Gini."


def _tally(frozen: list[CohortPoint], policy: list[CohortPoint]) -> str:
    gains = [new.gini - old.gini for old, new in zip(frozen, policy, strict=True)]
    ahead, behind = sum(gain > 0 for gain in gains), sum(gain < 0 for gain in gains)
    return (
        f"Of {w.count(len(gains), 'cohort')}, the policy ranked {ahead} better than the frozen champion, "
        f"{behind} worse and {len(gains) - ahead - behind} the same."
    )


def _refreshes(refreshes: list[ReplayedRefresh]) -> str:
    if not refreshes:
        return "No refresh fell due."
    counts = Counter("failed" if each.error else each.recommendation for each in refreshes)
    endings = {
        "promote": "recommended the challenger",
        "recalibrate": "recommended recalibrating",
        "keep": "kept the champion",
        "failed": "failed",
    }
    parts = [f"{counts[key]} {words}" for key, words in endings.items() if counts[key]]
    return f"Of {len(refreshes)} refresh{'' if len(refreshes) == 1 else 'es'}, {w.listed(parts)}."


def moving_average(cohorts: list[CohortPoint]) -> list[Point]:
    """Trailing, so that no gain shows before the promotion that brought it."""
    points: list[Point] = []
    for now in cohorts:
        recent = [(each.gini, each.bads) for each in cohorts if 0 <= now.month - each.month < AVERAGED_MONTHS]
        points.append((now.month, average_by_bads(recent) or 0))
    return points


def _chart(
    frozen: list[CohortPoint], policy: list[CohortPoint], promotions: list[ReplayedPromotion], floor: float
) -> Markup:
    y = Axis.covering([floor, *(each.gini for each in frozen + policy)])
    plot = Plot(month_axis(frozen[0].month, frozen[-1].month), y)
    plot.axes()
    plot.level(floor, "limit red")
    marked = _mark_promotions(plot, promotions)
    for cohorts, style in ((policy, "challenger"), (frozen, "now")):
        for each in cohorts:
            plot.dot((each.month, each.gini), f"dot single {style}")
        # No line crosses cohorts that were not judged.
        for _, run in groupby(enumerate(moving_average(cohorts)), lambda each: each[1][0] - each[0]):
            plot.line([point for _, point in run], style)
    keys = [("challenger", "Policy"), ("now", "Frozen champion"), floor_key(floor)]
    keys += [("change", "Promotion")] * marked
    return legend(keys) + xy_chart(
        plot, f"Realised Gini by cohort. {_tally(frozen, policy)}", "Cohort", "tall"
    )


def _mark_promotions(plot: Plot, promotions: list[ReplayedPromotion]) -> bool:
    """Whether any falls on the chart. Names take two rows, and one that fits in neither is left to the table."""
    starts = [(Month.parse(each.effective).number - 0.5, each.version) for each in promotions]
    shown = [(x, version) for x, version in starts if plot.x.low <= x < plot.x.high]
    free_from = [0.0, 0.0]
    for x, version in shown:
        plot.upright(x, "change")
        row = next((row for row, free in enumerate(free_from) if plot.x.at(x) >= free), None)
        if row is not None:
            plot.text((x, plot.y.high), version, "middle strong", dy=-5 - 13 * row)
            free_from[row] = plot.x.at(x) + LABEL_WIDTH
    return bool(shown)
