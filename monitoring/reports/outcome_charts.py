"""Charts of calibration, concentration, early warning and groups."""

import math
from collections.abc import Callable

from markupsafe import Markup

from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, legend, row_chart, row_plot, xy_chart
from monitoring.reports import outcome_findings as say
from monitoring.reports.findings import policy
from monitoring.reports.selection import ALARMS
from monitoring.results import Figures

MAX_GRADES = 30
MAX_VINTAGES = 36
MAX_VINTAGE_ROWS = 12
MAX_AGES = 6


def shown_grades(grades: list[Figures]) -> list[Figures]:
    """In their order. Of too many, those with an alarm and then the largest."""
    first = sorted(grades, key=lambda grade: (grade["status"] not in ALARMS, -grade["accounts"]))
    kept = {grade["grade"] for grade in first[:MAX_GRADES]}
    return [grade for grade in grades if grade["grade"] in kept]


def _known(*values: float | None) -> list[float]:
    return [value for value in values if value is not None]


def _labelled(status: str, figure: str) -> str:
    return "Grey" if figure == w.ABSENT else f"{status.capitalize()} {figure}"


def calibration(found: Figures) -> Markup:
    """Each grade's bad rate against its PD and the limit."""
    grades = [*shown_grades(found["grades"]), found["overall"] | {"grade": "All grades"}]
    x = Axis.covering(_known(*(grade[key] for grade in grades for key in ("bad_rate", "mean_pd"))))
    rows = []
    for grade in grades:
        plot = row_plot(x)
        if grade["mean_pd"] is not None and grade["limit_bad_rate"] is not None:
            # A small grade's limit is far out, and would squash every other row.
            plot.segment((grade["mean_pd"], 0.5), (min(grade["limit_bad_rate"], x.high), 0.5), "interval")
        if grade["mean_pd"] is not None:
            plot.dot((grade["mean_pd"], 0.5), "dot hollow")
        if grade["bad_rate"] is not None:
            plot.dot((grade["bad_rate"], 0.5), "dot now")
        value = _labelled(grade["status"], say.rate(grade["bad_rate"]))
        rows.append((w.one_line(w.bin_name(grade["grade"]), 48), plot, value))
    keys = [
        ("dot now", "Bad rate"),
        ("dot hollow", "Mean PD"),
        ("interval", "From the PD to the 99.9% limit"),
    ]
    return legend(keys) + row_chart(x, rows, "Bad rate and mean PD of each grade.")


def concentration(found: Figures) -> Markup:
    x, rows = Axis.covering([1], "g"), []
    for name, key, style in (("Development", "development_herfindahl", "then"), ("Now", "herfindahl", "now")):
        if found[key] is not None:
            plot = row_plot(x)
            plot.segment((0, 0.5), (found[key], 0.5), f"bar {style}")
            rows.append((name, plot, w.decimal(found[key])))
    return row_chart(x, rows, "Herfindahl index at development and now.")


def _then_and_now(
    named: list[tuple[str, Figures]],
    key: str,
    write: Callable[[float | None], str],
    title: str,
    floor: float | None = None,
) -> Markup:
    """A dot for now, with any interval, and a ring for development. Empty if there is nothing to draw."""
    if all(found[key] is None for _, found in named):
        return Markup()
    names = (key, f"{key}_low", f"{key}_high", f"development_{key}")
    x = Axis.covering(_known(floor, *(found.get(name) for _, found in named for name in names)))
    rows = []
    for name, found in named:
        now, low, high, then = (found.get(name) for name in names)
        plot = row_plot(x)
        if low is not None and high is not None:
            plot.segment((low, 0.5), (high, 0.5), "interval")
        if floor is not None:
            plot.upright(floor, "limit red")
        if then is not None:
            plot.dot((then, 0.5), "dot hollow")
        if now is not None:
            plot.dot((now, 0.5), "dot faint" if found["status"] == "grey" else "dot now")
        rows.append((name, plot, _labelled(found["status"], write(now))))
    keys = [("dot now", "Now"), ("dot hollow", "Development")]
    if f"{key}_low" in named[0][1]:
        keys.append(("interval", "95% interval"))
    if floor is not None:
        keys.append(("limit red", f"Floor, {w.exact_percent(floor)}"))
    return legend(keys) + row_chart(x, rows, f"{title}, now and at development.")


def early_reads(reads: list[Figures], key: str) -> Markup:
    """`key` is gini or bad_rate."""
    named = [(w.count(read["months_on_book"], "month"), read[key]) for read in reads]
    if key == "gini":
        return _then_and_now(named, key, w.percent, "Early Gini")
    return _then_and_now(named, key, say.rate, "Early bad rate")


def group_ginis(result: Figures, groups: list[Figures]) -> Markup:
    floor = policy(result)["gini_floor"]
    named = [(say.group_name(group), group["discrimination"]) for group in groups]
    return _then_and_now(named, "gini", lambda gini: w.percent(gini, floor), "Gini of each group", floor)


def group_ratios(result: Figures, groups: list[Figures]) -> Markup:
    """Actual over expected bads in each group. Empty if none has a figure."""
    checks = [group["calibration"] or {"actual_over_expected": None, "status": "grey"} for group in groups]
    if not (values := _known(*(check["actual_over_expected"] for check in checks))):
        return Markup()
    tolerance = policy(result)["calibration_tolerance"]
    x, rows = Axis.covering([1 + tolerance, *values], "g"), []
    for group, check in zip(groups, checks, strict=True):
        plot, times = row_plot(x), check["actual_over_expected"]
        plot.segment((max(1 - tolerance, 0), 0.5), (1 + tolerance, 0.5), "interval")
        if times is not None:
            plot.dot((times, 0.5), "dot faint" if check["status"] == "grey" else "dot now")
        rows.append((say.group_name(group), plot, _labelled(check["status"], say.ratio(result, times))))
    keys = [
        ("dot now", "Actual over expected"),
        ("interval", f"Within {w.exact_percent(tolerance)} of expected"),
    ]
    return legend(keys) + row_chart(x, rows, "Actual over expected bads in each group.")


def _curves(vintage: Figures) -> list[Figures]:
    """The latest cohorts that have been on the book for a month or more."""
    return [each for each in vintage["cohorts"] if _known(*each["bad_rates"][1:])][-MAX_VINTAGES:]


def _oldest_age(vintage: Figures) -> int:
    curves = [vintage["development"] or [], *(each["bad_rates"] for each in vintage["cohorts"])]
    return max(map(len, curves)) - 1


def vintage_ages(vintage: Figures) -> list[int]:
    """A few evenly spaced ages, ending with the oldest."""
    last = _oldest_age(vintage)
    step = next((step for step in (1, 3, 6) if last / step <= MAX_AGES), 12 * math.ceil(last / 72))
    return [*range(step, last, step), last]


def vintage_rows(vintage: Figures) -> list[Figures]:
    """Evenly spaced cohorts that have reached the first age shown, ending with the latest."""
    reached = [each for each in _curves(vintage) if len(each["bad_rates"]) > vintage_ages(vintage)[0]]
    return reached[:: -(math.ceil(len(reached) / MAX_VINTAGE_ROWS) or 1)][::-1]


def vintages(vintage: Figures, age: str = "months on book") -> Markup:
    """One line a cohort, darker for the newer. Empty if no cohort has a month on book."""
    if not (cohorts := _curves(vintage)):
        return Markup()
    development = vintage["development"] or []
    rates = _known(*development, *(rate for each in cohorts for rate in each["bad_rates"]))
    ticks = tuple((age, str(age)) for age in (0, *vintage_ages(vintage)))
    plot = Plot(Axis(0, _oldest_age(vintage), ticks), Axis.covering(rates))
    plot.axes()

    def draw(curve: list[float | None], style: str) -> None:
        plot.line([(age, rate) for age, rate in enumerate(curve) if rate is not None], style)

    keys, size = [], math.ceil(len(cohorts) / 3)
    thirds = [cohorts[start : start + size] for start in range(0, len(cohorts), size)]
    for third, shade in zip(thirds, ("older", "between", "newer")[-len(thirds) :], strict=True):
        for each in third:
            draw(each["bad_rates"], f"vintage {shade}")
        ends = dict.fromkeys(w.short_month(each["cohort"]) for each in (third[0], third[-1]))
        keys.append((f"vintage {shade}", " to ".join(ends)))
    if development:
        draw(development, "baseline")
        keys.append(("baseline", "Development"))
    return legend(keys) + xy_chart(plot, "Cumulative bad rate of each cohort.", age.capitalize())


def rolled_forward(rolls: Figures) -> Markup:
    """The share of each bucket that is now in a worse one. Leaving the book is not counted as worse."""
    buckets = rolls["buckets"]
    shares = {
        row["bucket"]: sum(row["shares"][buckets.index(row["bucket"]) + 1 : -1])
        for row in rolls["rows"]
        if row["accounts"] and row["bucket"] in buckets[:-2]
    }
    if not shares:
        return Markup()
    x, rows = Axis.covering(shares.values()), []
    for bucket, share in shares.items():
        plot = row_plot(x)
        plot.segment((0, 0.5), (share, 0.5), "bar now")
        rows.append((bucket.capitalize(), plot, w.share(share)))
    return row_chart(x, rows, "Share of each bucket that rolled to a worse one.")
