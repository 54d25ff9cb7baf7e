"""reports/backtest.html: what the refresh policy would have achieved, against never changing the model."""

from collections import Counter
from itertools import groupby

from markupsafe import Markup

from monitoring.months import Month
from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, Point, legend, xy_chart
from monitoring.reports.rendering import render_page
from monitoring.reports.terms import terms_of
from monitoring.reports.trend import month_axis
from monitoring.results import Figures

AVERAGED_MONTHS = 6
# In percent of the axis: what a version's name needs on a phone.
LABEL_WIDTH = 10


def backtest_page(backtest: Figures) -> str:
    frozen, policy = backtest["frozen"]["gini"], backtest["policy"]["gini"]
    gain = None if frozen is None or policy is None else policy - frozen
    judged = [
        each for each in backtest["by_cohort"] if None not in (each["frozen_gini"], each["policy_gini"])
    ]
    return render_page(
        "backtest.html",
        backtest["name"],
        backtest["simulated"],
        backtest=backtest,
        policy=backtest["settings"]["policy"],
        terms=terms_of(backtest["settings"]),
        gain=gain,
        headline=_headline(gain, backtest),
        tally=_tally(judged),
        refreshes=_refreshes(backtest["policy"]["refreshes"]),
        chart=_chart(backtest, judged) if judged else None,
        averaged=AVERAGED_MONTHS,
    )


def _headline(gain: float | None, backtest: Figures) -> str:
    promotions = backtest["policy"]["promotions"]
    if gain is None:
        return "No cohort could be judged."
    if not promotions:
        return "The policy would have kept the champion."
    if all(each["effective"] > backtest["cohorts"][1] for each in promotions):
        return "Too early to tell: no cohort since the first promotion is mature."
    if abs(gain) < 0.0005:
        return "The policy would have made no difference to Gini."
    return f"The policy would have {'added' if gain > 0 else 'lost'} {abs(gain) * 100:.1f} points of Gini."


def _tally(judged: list[Figures]) -> str:
    ahead = sum(each["policy_gini"] > each["frozen_gini"] for each in judged)
    behind = sum(each["policy_gini"] < each["frozen_gini"] for each in judged)
    return (
        f"Of {w.count(len(judged), 'cohort')}, the policy ranked {ahead} better than the frozen champion, "
        f"{behind} worse and {len(judged) - ahead - behind} the same."
    )


def _refreshes(refreshes: list[Figures]) -> str:
    if not refreshes:
        return "No refresh fell due."
    counts = Counter("failed" if each.get("error") else each["recommendation"] for each in refreshes)
    endings = {
        "promote": "recommended the challenger",
        "recalibrate": "recommended recalibrating",
        "keep": "kept the champion",
        "failed": "failed",
    }
    parts = [f"{counts[key]} {words}" for key, words in endings.items() if counts[key]]
    return f"Of {len(refreshes)} refresh{'' if len(refreshes) == 1 else 'es'}, {w.listed(parts)}."


def moving_average(cohorts: list[Figures], key: str) -> list[Point]:
    """Weighted by bads, and trailing, so that no gain shows before the promotion that brought it."""
    dated = [(Month.parse(each["cohort"]).number, each) for each in cohorts]
    points: list[Point] = []
    for now, _ in dated:
        recent = [each for then, each in dated if 0 <= now - then < AVERAGED_MONTHS]
        total = sum(each[key] * each["bads"] for each in recent)
        points.append((now, total / sum(each["bads"] for each in recent)))
    return points


def _chart(backtest: Figures, judged: list[Figures]) -> Markup:
    floor = backtest["settings"]["policy"]["gini_floor"]
    months = [Month.parse(each["cohort"]).number for each in judged]
    y = Axis.covering([floor, *(each[key] for each in judged for key in ("frozen_gini", "policy_gini"))])
    plot = Plot(month_axis(min(months), max(months)), y)
    plot.axes()
    plot.level(floor, "limit red")
    marked = _mark_promotions(plot, backtest["policy"]["promotions"])
    for key, style in (("policy_gini", "challenger"), ("frozen_gini", "now")):
        for x, each in zip(months, judged, strict=True):
            plot.dot((x, each[key]), f"dot single {style}")
        # No line crosses cohorts that were not judged.
        runs = groupby(enumerate(moving_average(judged, key)), lambda each: each[1][0] - each[0])
        for _, run in runs:
            plot.line([point for _, point in run], style)
    keys = [
        ("challenger", "Policy"),
        ("now", "Frozen champion"),
        ("limit red", f"Floor, {w.exact_percent(floor)}"),
    ]
    keys += [("change", "Promotion")] * marked
    return legend(keys) + xy_chart(plot, f"Realised Gini by cohort. {_tally(judged)}", "Cohort", "tall")


def _mark_promotions(plot: Plot, promotions: list[Figures]) -> bool:
    """Whether any falls on the chart. Names take two rows, and one that fits in neither is left to the table."""
    starts = [(Month.parse(each["effective"]).number - 0.5, each["version"]) for each in promotions]
    shown = [(x, version) for x, version in starts if plot.x.low <= x < plot.x.high]
    free_from = [0.0, 0.0]
    for x, version in shown:
        plot.upright(x, "change")
        row = next((row for row, free in enumerate(free_from) if plot.x.at(x) >= free), None)
        if row is not None:
            plot.text((x, plot.y.high), version, "middle strong", dy=-5 - 13 * row)
            free_from[row] = plot.x.at(x) + LABEL_WIDTH
    return bool(shown)
