"""The alarm study's results as Markdown tables."""

import math
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from scipy.stats import beta

from benchmarks.alarms_trials import PLANS, USUAL_PSI, WIDE_POOL
from monitoring.results import Document

Row = tuple[str, Callable[[list[Document]], str]]


def clustered_interval(portfolios: Sequence[Sequence[bool]]) -> tuple[float, float]:
    """The 95% Clopper-Pearson interval, on the number of independent months that would be as precise.

    Where no spread between portfolios can be seen, each counts as one month.
    """
    hits, sizes = np.array([[sum(each), len(each)] for each in portfolios]).T
    rate, size = hits.sum() / sizes.sum(), len(portfolios)
    if spread := np.sum((hits - rate * sizes) ** 2):
        variance = size / (size - 1) * spread / sizes.sum() ** 2
        size = min(rate * (1 - rate) / variance, sizes.sum())
    seen = rate * size
    low = beta.ppf(0.025, seen, size - seen + 1) if rate > 0 else 0
    high = beta.ppf(0.975, seen + 1, size - seen) if rate < 1 else 1
    return float(low), float(high)


def tables(results: list[Document]) -> str:
    wide = f"`gini_cohorts = {WIDE_POOL}`"
    monthly: list[Row] = [
        ("Red months", _months(lambda month: month["status"] == "red")),
        ("Amber months", _months(lambda month: month["status"] == "amber")),
        ("Green months", _months(lambda month: month["status"] == "green")),
        ("Inconclusive months", _months(lambda month: month["status"] == "grey")),
        (
            "Green, with a part inconclusive",
            _months(lambda month: month["status"] == "green" and month["in_doubt"]),
        ),
        ("Months with score PSI above 0.10", _months(lambda month: month["psi"] > USUAL_PSI)),
        ("Checks that alarmed", _causes),
        ("Gini: mean, standard deviation, lowest", _ginis),
        ("Highest score PSI", lambda found: f"{max(m['psi'] for each in found for m in each['months']):.4f}"),
    ]
    challenges: list[Row] = [
        ("Challengers recommended", _advice("promote")),
        ("Their true gains, in points of Gini", _true_gains),
        ("Recalibrations recommended", _advice("recalibrate")),
    ]
    signs = {
        "early": "Early read amber",
        "gini": "Gini amber or red",
        "floor": "Gini under the floor",
        "psi": "Score PSI above 0.10",
    }
    delays: list[Row] = [(label, _delay(sign)) for sign, label in signs.items()]
    widened = [each | {"months": each["wide"]} for each in _of(results, "healthy") if "wide" in each]
    same_months = [
        each | {"months": each["months"][-len(each["wide"]) :]}
        for each in _of(results, "healthy")
        if "wide" in each
    ]
    late = [each | each["wide"] for each in _of(results, "broken") if "wide" in each]
    return "\n\n".join(
        [
            _table("Healthy", _of(results, "healthy"), monthly + challenges),
            "Red, over all sizes: " + monthly[0][1](_of(results, "healthy")),
            _table("Months to show a break", _of(results, "broken"), [*delays, ("Early read's lead", _lead)]),
            _table("Correlated defaults", _of(results, "correlated"), monthly),
            _table("Drifting", _of(results, "drifting"), monthly),
            _table(f"Healthy, {wide}", widened, monthly),
            _table("The same months by default", same_months, monthly),
            _table(f"Months to show a break, {wide}", late, delays[1:3]),
            f"CPU time: {sum(each['seconds'] for each in results) / 60:.1f} minutes",
        ]
    )


def _of(results: list[Document], kind: str) -> list[Document]:
    return [each for each in results if each["kind"] == kind]


def _table(title: str, results: list[Document], rows: list[Row]) -> str:
    columns = {size: found for size in PLANS if (found := [each for each in results if each["size"] == size])}
    lines = [
        [title, *(f"{size:,} a month" for size in columns)],
        ["---"] * (len(columns) + 1),
        ["Portfolios", *(str(len(found)) for found in columns.values())],
        *([label, *map(cell, columns.values())] for label, cell in rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _rate(portfolios: list[list[bool]]) -> str:
    if not portfolios:
        return "not measured"
    hits, size = sum(map(sum, portfolios)), sum(map(len, portfolios))
    low, high = clustered_interval(portfolios)
    return f"{hits} of {size}: {hits / size:.1%} ({low:.1%} to {high:.1%})"


def _months(counts: Callable[[Document], bool]) -> Callable[[list[Document]], str]:
    return lambda found: _rate([[counts(month) for month in each["months"]] for each in found])


def _advice(advice: str) -> Callable[[list[Document]], str]:
    return lambda found: _rate([[each["recommendation"] == advice] for each in _challenges(found)])


def _true_gains(found: list[Document]) -> str:
    gains = sorted(each["true_gain"] for each in _challenges(found) if each["recommendation"] == "promote")
    return ", ".join(f"{gain * 100:+.1f}" for gain in gains) or "none"


def _challenges(found: list[Document]) -> list[Document]:
    return [each["challenge"] for each in found if each.get("challenge")]


def _ginis(found: list[Document]) -> str:
    ginis = np.array([month["gini"] for each in found for month in each["months"]])
    return f"{ginis.mean():.1%}, {ginis.std(ddof=1):.1%}, {ginis.min():.1%}"


def _causes(found: list[Document]) -> str:
    alarms = Counter(alarm for each in found for month in each["months"] for alarm in month["alarms"].items())
    return ", ".join(f"{check} {colour} {count}" for (check, colour), count in alarms.most_common()) or "none"


def _delay(sign: str) -> Callable[[list[Document]], str]:
    return lambda found: _spread([each[sign] for each in found])


def _lead(found: list[Document]) -> str:
    pairs = [(each["early"], each["floor"]) for each in found]
    return _spread([None if None in (early, floor) else floor - early for early, floor in pairs])


def _spread(months: list[int | None]) -> str:
    """The median and range. A sign that never showed counts as later than any that did."""
    seen = [each for each in months if each is not None]
    if not seen:
        return "never"
    median = np.median([math.inf if each is None else each for each in months])
    never = f"; never in {len(months) - len(seen)}" if len(seen) < len(months) else ""
    return f"{'never' if median == math.inf else f'{median:g}'} ({min(seen)} to {max(seen)}{never})"
