"""The sections' charts. Each takes figures from a result and gives markup."""

from collections.abc import Sequence

from markupsafe import Markup

from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, legend, row_chart, row_plot, xy_chart
from monitoring.reports.findings import gini_texts, policy, psi_text, refresh_texts
from monitoring.results import Figures

MAX_ROC_POINTS = 400


def then_and_now(pairs: Sequence[tuple[str, float | None, float | None, str]], description: str) -> Markup:
    """Two bars for each of a name, its value at development, its value now and the words to print."""
    values = [value or 0 for _, then, now, _ in pairs for value in (then, now)]
    x = Axis.covering(values)
    rows = []
    for name, then, now, words in pairs:
        plot = row_plot(x)
        plot.segment((0, 0.67), (then or 0, 0.67), "bar then")
        plot.segment((0, 0.33), (now or 0, 0.33), "bar now")
        rows.append((w.one_line(name, 48), plot, words))
    return legend([("bar then", "Development"), ("bar now", "Now")]) + row_chart(x, rows, description)


def shares(bins: list[Figures], accounts: str = "accounts") -> Markup:
    pairs = [
        (w.bin_name(each["bin"]), each["development_share"], each["share"], w.share(each["share"]))
        for each in bins
    ]
    return then_and_now(pairs, f"Share of {accounts} in each bin, at development and now.")


def psi_bars(result: Figures, characteristics: list[Figures]) -> Markup:
    limits = {colour: policy(result)[f"psi_{colour}"] for colour in ("amber", "red")}
    x = Axis.covering([*limits.values(), *(each["psi"] for each in characteristics)], "g")
    rows = []
    for each in characteristics:
        plot = row_plot(x)
        plot.segment((0, 0.5), (each["psi"], 0.5), f"bar thick {each['status']}")
        for colour, limit in limits.items():
            plot.upright(limit, f"limit {colour}")
        value = f"{each['status'].capitalize()} {psi_text(result, each['psi'])}"
        rows.append((w.one_line(each["name"], 48), plot, value))
    keys = [
        (f"limit {colour}", f"{colour.capitalize()} limit, {w.decimal(limit, limit, places=2)}")
        for colour, limit in limits.items()
    ]
    return legend(keys) + row_chart(x, rows, "PSI of each characteristic against the limits.")


def _ginis(
    estimates: Sequence[tuple[str, str, str]], figures: Figures, texts: Figures, floor: float
) -> Markup:
    """Ginis with their intervals against the floor. Each estimate is a name, a key and a style."""
    known = [(name, key, style) for name, key, style in estimates if figures[key] is not None]
    values = [figures.get(key + end) for _, key, _ in known for end in ("", "_low", "_high")]
    x = Axis.covering(value for value in (floor, *values) if value is not None)
    rows = []
    for name, key, style in known:
        plot = row_plot(x)
        if figures.get(f"{key}_low") is not None:
            plot.segment((figures[f"{key}_low"], 0.5), (figures[f"{key}_high"], 0.5), "interval")
        plot.upright(floor, "limit red")
        plot.dot((figures[key], 0.5), f"dot {style}")
        rows.append((name, plot, texts[key]))
    keys = [
        ("dot now", "Gini"),
        ("interval", "95% interval"),
        ("limit red", f"Floor, {w.exact_percent(floor)}"),
    ]
    description = "; ".join(f"{name}: Gini {value}" for name, _, value in rows)
    return legend(keys) + row_chart(x, rows, description)


def gini_then_and_now(result: Figures) -> Markup:
    found = result["discrimination"]
    estimates = [("Development", "development_gini", "then"), ("Now", "gini", "now")]
    return _ginis(estimates, found, gini_texts(result), found["floor"])


def roc(result: Figures) -> Markup:
    refresh, texts = result["refresh"], refresh_texts(result)
    axis = Axis.covering([1])
    plot = Plot(axis, axis)
    plot.axes()
    plot.line([(0, 0), (1, 1)], "reference")
    keys = []
    for role, version, style in (
        ("champion", result["champion"], "now"),
        ("challenger", refresh["challenger"], "challenger"),
    ):
        curve = refresh["roc"][role]
        thinned = curve[:: len(curve) // MAX_ROC_POINTS + 1]
        plot.line([(0, 0), *((goods, bads) for goods, bads in thinned), (1, 1)], style)
        keys.append((style, f"{role.capitalize()} {version}, Gini {texts[f'{role}_gini']}"))
    plot.text((0, 1), "Share of bads rejected", "", dx=-34, dy=-14)
    description = "ROC curves. " + "; ".join(words for _, words in keys)
    return legend([*keys, ("reference", "Chance")]) + xy_chart(
        plot, description, "Share of goods rejected", "square"
    )
