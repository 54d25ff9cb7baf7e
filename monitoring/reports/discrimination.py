"""The Discrimination section: Gini by cohort, the curves, the bands and information value."""

from markupsafe import Markup

from monitoring.months import Month
from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, legend, row_chart, row_plot, xy_chart
from monitoring.reports.charts import MAX_ROC_POINTS, then_and_now
from monitoring.reports.findings import MAX_NAMED
from monitoring.reports.outcome_findings import rate
from monitoring.reports.terms import terms
from monitoring.reports.trend import month_axis
from monitoring.results import Figures

LOSSES = {"stopped": "Stopped predicting", "reversed": "Pointing the wrong way", "weaker": "Weaker"}
MAX_BANDS = 30


def cohort_readings(result: Figures) -> list[Figures]:
    return [each for each in result["discrimination"]["by_cohort"] if each["gini"] is not None]


def cohort_sentence(result: Figures) -> str:
    found, known = result["discrimination"], cohort_readings(result)
    if not known:
        return "No single cohort has enough goods and bads for a Gini of its own."
    below = sum(each["gini"] < found["floor"] for each in known)
    cohorts = w.count(len(known), "cohort")
    if not below:
        return f"Of {cohorts} with a Gini, none is below the floor."
    return f"Of {cohorts} with a Gini, {below} {'is' if below == 1 else 'are'} below the floor."


def cohort_chart(result: Figures) -> Markup:
    found, known = result["discrimination"], cohort_readings(result)
    months = [Month.parse(each["cohort"]).number for each in found["by_cohort"]]
    values = [each[key] for each in known for key in ("gini", "gini_low", "gini_high")]
    floor, development = found["floor"], found["development_gini"]
    y = Axis.covering(value for value in (*values, floor, development) if value is not None)
    plot = Plot(month_axis(min(months), max(months)), y)
    plot.axes()
    plot.level(floor, "limit red")
    keys = [
        ("dot now", "Gini"),
        ("interval", "95% interval"),
        ("limit red", f"Floor, {w.exact_percent(floor)}"),
    ]
    if development is not None:
        plot.level(development, "reference")
        keys.append(("reference", "Development Gini"))
    for each in known:
        x = Month.parse(each["cohort"]).number
        if each["gini_low"] is not None:
            plot.segment((x, each["gini_low"]), (x, each["gini_high"]), "interval narrow")
        plot.dot((x, each["gini"]), "dot now")
    return legend(keys) + xy_chart(plot, f"Gini by cohort. {cohort_sentence(result)}", "Cohort")


def curve(points: list[list[float]], name: str, across: str, rejected: str = "rejected") -> Markup:
    """The share of bads rejected, against the share of `across`."""
    axis = Axis.covering([1])
    plot = Plot(axis, axis)
    plot.axes()
    plot.line([(0, 0), (1, 1)], "reference")
    thinned = points[:: len(points) // MAX_ROC_POINTS + 1]
    plot.line([(0, 0), *((x, y) for x, y in thinned), (1, 1)], "now")
    plot.text((0, 1), f"Share of bads {rejected}", "", dx=-34, dy=-14)
    keys = [("now", "The score"), ("reference", "Chance")]
    return legend(keys) + xy_chart(plot, f"{name} curve.", f"Share of {across} {rejected}", "square")


def bands_sentence(result: Figures) -> str:
    bands = result["discrimination"]["bands"]
    if sum(each["bad_rate"] is not None for each in bands) < 2:
        return f"There are too few bands with {terms(result).accounts} to show an order."
    if not any(each["bads"] for each in bands):
        return "No band has a bad."
    reversals = sum(each["reversal"] for each in bands)
    if not reversals:
        return "No band has a higher bad rate than the riskier band before it."
    beyond = sum(each["reversal_significant"] for each in bands)
    if reversals == 1:
        chance = "it is significant" if beyond else "it is not significant"
    else:
        chance = f"{beyond or 'none'} of them {'are' if beyond > 1 else 'is'} significant"
    return (
        f"There {'is' if reversals == 1 else 'are'} {w.count(reversals, 'reversal')}, where a band has a "
        f"higher bad rate than the riskier band before it; {chance}."
    )


def bands_chart(bands: list[Figures]) -> Markup:
    rows = [
        (
            w.bin_name(each["band"]),
            each["development_bad_rate"],
            each["bad_rate"],
            f"{'Reversal ' if each['reversal'] else ''}{rate(each['bad_rate'])}",
        )
        for each in bands
    ]
    return then_and_now(rows, "Bad rate in each score band, at development and now.")


def information_values(result: Figures) -> list[Figures]:
    """Each characteristic with its `name`: the losses first, then by information value at development."""
    named = [
        {**each, "name": name}
        for name, each in result["discrimination"]["information_value"].items()
        if each["development"] is not None or each["now"] is not None
    ]
    return sorted(
        named, key=lambda each: (each["reading"] not in LOSSES, -(each["development"] or 0), each["name"])
    )


def losses_sentence(result: Figures) -> str:
    """Which characteristics predict less than they did; empty if none does."""
    parts = []
    for reading, words in LOSSES.items():
        names = [
            w.one_line(each["name"], 60) for each in information_values(result) if each["reading"] == reading
        ]
        if names:
            parts.append(f"{words}: {w.listed(names, MAX_NAMED)}.")
    return " ".join(parts)


def information_sentence(result: Figures) -> str:
    values = information_values(result)
    if not any(each["reading"] for each in values):
        return "Information value cannot be compared until both samples have enough outcomes."
    text = losses_sentence(result) or "No characteristic reads as weaker than at development."
    emerged = [w.one_line(each["name"], 60) for each in values if each["reading"] == "emerged"]
    return f"{text} Newly predictive: {w.listed(emerged)}." if emerged else text


def information_chart(values: list[Figures]) -> Markup:
    """The kept part is drawn too, since the value itself can stay high when the pattern has changed."""
    x = Axis.covering((each[key] or 0 for each in values for key in ("development", "now", "kept")), "g")
    rows = []
    for each in values:
        plot = row_plot(x)
        plot.segment((0, 0.67), (each["development"] or 0, 0.67), "bar then")
        plot.segment((0, 0.33), (each["now"] or 0, 0.33), "bar now")
        if each["kept"] is not None:
            plot.dot((each["kept"], 0.33), "dot kept")
        rows.append((w.one_line(each["name"], 48), plot, (each["reading"] or "").capitalize()))
    keys = [("bar then", "Development"), ("bar now", "Now"), ("dot kept", "Kept")]
    return legend(keys) + row_chart(x, rows, "Information value of each characteristic, then and now.")
