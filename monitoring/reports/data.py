"""The Data section: what arrived, the gate's results and the cohorts. It quotes no value from a row."""

import re
from itertools import groupby

from markupsafe import Markup

from monitoring.months import Month
from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, legend, xy_chart
from monitoring.reports.terms import terms
from monitoring.reports.trend import month_axis
from monitoring.results import Figures

CHECKS = {
    "columns": "Every column is present",
    "types": "Numbers and dates can be read",
    "required": "Required values are filled in",
    "ranges": "Values are in range",
    "dates": "Dates are in order",
    "unique": "Each account appears once",
    "row_count": "The row count is near last month's",
    "repeat": "The file is not a copy of last month's",
    "returned": "No absent account has come back",
    "missing_share": "Missing shares are near last month's",
    "constant": "No column has become constant",
    "rescaled": "No column has changed scale",
}
STATES = {
    "judged": "Mature",
    "immature": "Not yet mature",
    "development": "Development or earlier",
    "survivors": "Survivors only",
    "gap": "Gap in the snapshots",
}


def without_values(text: str) -> str:
    """A message of the gate or the reader without the value that it quotes, which may be an account's."""
    text = re.sub(r'(?<=\d)(, column ".*?": )".*" (?=is |appears |fails )', r"\1a value ", text, flags=re.S)
    if text.startswith("Left out ") or ": Left out " in text:
        text = re.sub(r'(?<=\d) \(".*?"\)(?=, \w+ \d| and [\d,]+ more\.$|\.$)', "", text, flags=re.S)
    return re.sub(r"(?<= fails): found .*", ".", text, flags=re.S)


def checks(result: Figures) -> list[Figures]:
    """The gate's results, failures first, each with its `name` and `column` in place of its detail."""
    shown = []
    for check in sorted(result["data"]["checks"], key=lambda check: check["passed"]):
        column = re.search(r"""column(?: "(.*?)"(?:: | is | has )| = '(.*?)'[,)])""", check["detail"] or "")
        shown.append(
            {
                "name": CHECKS.get(check["check"], check["check"].replace("_", " ").capitalize()),
                "column": column and (column[1] or column[2]),
                **{key: check[key] for key in ("passed", "action", "rows")},
            }
        )
    return shown


def sentence(result: Figures) -> str:
    data = result["data"]
    aside = f"{data['set_aside']:,} more set aside" if data["set_aside"] else "none set aside"
    name, rows = w.one_line(data["file"], 80), w.count(data["rows"], "usable row")
    arrived = f"The history in {name} has" if data["history"] else f"The month's file, {name}, has"
    every = {check["check"] for check in data["checks"]}
    failed = {check["check"] for check in data["checks"] if not check["passed"]}
    gate = f"It passed all {len(every)} of the quality gate's checks."
    if failed:
        gate = f"It failed {len(failed)} of the quality gate's {len(every)} checks."
    return f"{arrived} {rows}, with {aside}. {gate}"


def maturity_sentence(result: Figures) -> str:
    cohorts = result["data"]["cohorts"]
    judged = [each["cohort"] for each in cohorts if each["state"] == "judged"]
    waiting = [each for each in cohorts if each["state"] == "immature"]
    text = "No recent cohort can be judged."
    if judged:
        text = f"The latest cohort that can be judged is {w.month(max(judged))}."
    if waiting:
        first = min(each["matures"] for each in waiting)
        text += f" The next to mature does so in {w.month(first)}."
    return text


def cohort_runs(result: Figures) -> list[Figures]:
    """Neighbouring cohorts in the same state, added up. Behavioural ones share their accounts, so stay apart."""
    runs = []
    in_order = sorted(result["data"]["cohorts"], key=lambda each: each["cohort"])
    is_apart = terms(result).is_behavioural
    for (state, _), group in groupby(in_order, lambda each: (each["state"], is_apart and each["cohort"])):
        run = list(group)
        totals = {
            key: sum(each[key] for each in run) if state == "judged" else None
            for key in ("bads", "unknown", "left_early")
        }
        runs.append(
            {
                "cohorts": [run[0]["cohort"], run[-1]["cohort"]],
                "state": STATES[state],
                "accounts": sum(each["accounts"] for each in run),
                **totals,
            }
        )
    return runs


def cohort_chart(result: Figures) -> Markup:
    cohorts = result["data"]["cohorts"]
    months = [Month.parse(each["cohort"]).number for each in cohorts]
    # At least 6, so that every tick is a whole number.
    y = Axis.covering([6, *(each["accounts"] for each in cohorts)], ",.0f")
    plot = Plot(month_axis(min(*months, max(months) - 5), max(months)), y)
    plot.axes()
    for x, each in zip(months, cohorts, strict=True):
        foot, top = ([(x - 0.36, height), (x + 0.36, height)] for height in (0, each["accounts"]))
        plot.band(foot, top, f"column {each['state']}")
    present = {each["state"] for each in cohorts}
    keys = [(f"swatch column {state}", words) for state, words in STATES.items() if state in present]
    description = f"{terms(result).heading} in each cohort, by maturity."
    return legend(keys) + xy_chart(plot, description, "Cohort", "counts")
