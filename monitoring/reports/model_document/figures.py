"""The model document's charts, and the rows of its tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from monitoring.models.fit_statistics import BinningRow
from monitoring.portfolio.baseline import Performance
from monitoring.portfolio.profile import Profile
from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, legend, row_chart, row_plot
from monitoring.stats.significance import interval

FAMILY_NAMES = {
    "logit": "logit scorecard",
    "probit": "probit scorecard",
    "discriminant": "discriminant scorecard",
    "bayesian-logit": "Bayesian logit scorecard",
    "bayesian-probit": "Bayesian probit scorecard",
    "two-stage": "two-stage model",
    "boosting": "gradient boosting benchmark",
}


@dataclass(frozen=True, kw_only=True)
class ObservedBin:
    bin: str
    accounts: int
    bads: int
    bad_rate: float


def family_name(family: str) -> str:
    return FAMILY_NAMES.get(family, w.one_line(family))


def figure(value: float | None) -> str:
    """Three decimals, or three significant digits for a small one: a raw input's coefficient can be tiny."""
    if not value or abs(value) >= 0.1:
        return w.decimal(value)
    return w.decimal(value, places=min(2 - math.floor(math.log10(abs(value))), 10))


def gini_interval(performance: Performance) -> str:
    if not performance.gini:
        return w.ABSENT
    low, high = interval(performance.gini.value, performance.gini.variance, 1)
    return f"{w.percent(low)} to {w.percent(high)}"


def ginis(samples: Sequence[tuple[str, Performance]]) -> Markup:
    known = [(name, each.gini) for name, each in samples if each.gini]
    ends = [interval(gini.value, gini.variance, 1) for _, gini in known]
    x = Axis.covering(end for pair in ends for end in pair)
    rows = []
    for (name, gini), (low, high) in zip(known, ends, strict=True):
        plot = row_plot(x)
        plot.segment((low, 0.5), (high, 0.5), "interval")
        plot.dot((gini.value, 0.5), "dot now")
        rows.append((name, plot, w.percent(gini.value)))
    description = "; ".join(f"{name}: Gini {value}" for name, _, value in rows)
    return legend([("dot now", "Gini"), ("interval", "95% interval")]) + row_chart(x, rows, description)


def bars(values: Mapping[str, float], description: str) -> Markup:
    """Shares of 100, largest first."""
    ranked = sorted(values.items(), key=lambda pair: -pair[1])
    return _bars([(name, value, w.decimal(value, places=1)) for name, value in ranked], "g", description)


def importance(shares: Mapping[str, float]) -> Markup:
    return bars({name: 100 * share for name, share in shares.items()}, "Share of the gain, out of 100.")


def bad_rates(bins: Sequence[BinningRow | ObservedBin]) -> Markup:
    values = [
        (w.bin_name(each.bin), each.bad_rate, w.percent(each.bad_rate))
        for each in bins
        if each.bad_rate is not None
    ]
    return _bars(values, ".0%", "The bad rate in each bin.")


def profile_bins(profile: Profile) -> list[ObservedBin]:
    """The cells that hold an account with a known outcome."""
    return [
        ObservedBin(
            bin=cell.label,
            accounts=cell.goods + cell.bads,
            bads=cell.bads,
            bad_rate=cell.bad_weight / (cell.good_weight + cell.bad_weight),
        )
        for cell in profile.cells.values()
        if cell.goods + cell.bads
    ]


def _bars(values: Sequence[tuple[str, float, str]], form: str, description: str) -> Markup:
    x = Axis.covering((value for _, value, _ in values), form)
    rows = []
    for name, value, words in values:
        plot = row_plot(x)
        plot.segment((0, 0.5), (value, 0.5), "bar now")
        rows.append((w.one_line(name, 48), plot, words))
    return row_chart(x, rows, description)
