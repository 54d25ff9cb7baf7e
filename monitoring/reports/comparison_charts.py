"""Charts that set the champion beside the challenger."""

from markupsafe import Markup

from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, legend, row_chart, row_plot, xy_chart
from monitoring.results import Figures

DOTS = {"champion": "dot now", "challenger": "dot challenger", "recalibrated": "dot ring"}


def reliability(models: list[Figures]) -> Markup:
    """Each judged grade's bad rate against its mean PD; a model with no such grade shows its overall figure."""
    points = [
        (DOTS[model["role"]], (grade["mean_pd"], grade["bad_rate"]))
        for model in models
        for grade in [each for each in model["grades"] if each["status"] != "grey"] or [model["overall"]]
    ]
    axis = Axis.covering(value for _, point in points for value in point)
    plot = Plot(axis, axis)
    plot.axes()
    plot.line([(0, 0), (axis.high, axis.high)], "reference")
    for style, point in points:
        plot.dot(point, style)
    plot.text((0, axis.high), "Bad rate", "", dx=-34, dy=-14)
    keys = [*((DOTS[model["role"]], model["name"]) for model in models), ("reference", "Bad rate equals PD")]
    return legend(keys) + xy_chart(plot, "Each grade's bad rate against its mean PD.", "Mean PD", "square")


def gains(parts: list[Figures]) -> Markup:
    """The gain in each cohort or group, with its interval. Empty if none has one."""
    known = [each for each in parts if each["gain"] is not None]
    if not known:
        return Markup()
    ends = [each[key] for each in known for key in ("gain", "gain_low", "gain_high")]
    x = Axis.covering((100 * end for end in ends if end is not None), "g")
    rows = []
    for each in known:
        plot = row_plot(x)
        if each["gain_low"] is not None:
            plot.segment((100 * each["gain_low"], 0.5), (100 * each["gain_high"], 0.5), "interval challenger")
        plot.dot((100 * each["gain"], 0.5), "dot challenger")
        rows.append((each["name"], plot, w.gain(each["gain"])))
    keys = [("dot challenger", "Challenger less champion"), ("interval challenger", "95% interval")]
    return legend(keys) + row_chart(x, rows, "The challenger's gain in Gini, in points.")
