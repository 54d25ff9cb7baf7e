"""The comparison's findings in words, and its tables, beyond the paired test itself."""

import math

from monitoring.rendering import wording as w
from monitoring.reports import populations as populations  # for its section's template
from monitoring.reports.findings import policy
from monitoring.reports.outcome_findings import group_name, rate, ratio
from monitoring.reports.selection import scorecard_groups
from monitoring.reports.terms import Terms, terms
from monitoring.results import Figures
from monitoring.settings.modelling import BENCHMARK

MAX_GROUPS = 12
MAX_GRADES = 12


def priced(result: Figures) -> list[Figures]:
    """The calibration of each model that has one on the hold-out, with its `role` and `name`."""
    refresh = result["refresh"]
    names = {
        "champion": f"Champion {result['champion']}",
        "challenger": f"Challenger {refresh['challenger']}",
        "recalibrated": f"Recalibrated {refresh['recalibrated'] or 'champion'}",
    }
    return [
        found | {"role": role, "name": name}
        for role, name in names.items()
        if (found := refresh["calibration"][role]) and found["overall"]
        if None not in (found["overall"]["bad_rate"], found["overall"]["mean_pd"])
    ]


def calibration_sentence(result: Figures) -> str:
    if not (models := priced(result)):
        return "No model's probabilities of default (PDs) could be judged on the hold-out."
    ratios = [
        f"{ratio(result, each['overall']['actual_over_expected'])} for the "
        + ("recalibrated champion" if each["role"] == "recalibrated" else each["role"])
        for each in models
    ]
    return f"Actual over expected bads is {w.listed(ratios)}. At 1, the PDs are right on average."


def pd_caveat(result: Figures) -> str:
    """A challenger is recommended on its ranking alone, so PDs that are off need saying beside the advice."""
    role = {"promote": "challenger", "recalibrate": "recalibrated"}.get(result["refresh"]["recommendation"])
    for each in priced(result):
        overall = each["overall"]
        if each["role"] == role and overall["status"] in ("amber", "red"):
            return (
                f"{each['name']}'s PDs are {overall['status']} on the hold-out: they average "
                f"{rate(overall['mean_pd'])}, against a bad rate of {rate(overall['bad_rate'])}."
            )
    return ""


def cohorts(refresh: Figures) -> list[Figures]:
    return [each | {"name": w.short_month(each["cohort"])} for each in refresh["by_cohort"]]


def groups(every: list[Figures]) -> list[Figures]:
    """Those in which the challenger is clearly worse, then the largest."""
    ranked = sorted(every, key=lambda each: (not _is_worse(each), -each["accounts"]))
    return [each | {"name": group_name(each, 48)} for each in ranked[:MAX_GROUPS]]


def every_group(columns: Figures) -> list[Figures]:
    return [
        each | {"name": f"{w.one_line(column, 40)} = {group_name(each)}"}
        for column, listed in columns.items()
        for each in listed
    ]


def _is_worse(part: Figures) -> bool:
    return part["gain_high"] is not None and part["gain_high"] < 0


def parts_sentence(parts: list[Figures], noun: str) -> str:
    """Where the challenger gains, and any cohort or group in which it clearly loses."""
    judged = [each for each in parts if each["gain"] is not None]
    if not judged:
        return f"No {noun} has enough goods and bads for a comparison of its own."
    higher = sum(each["gain"] > 0 for each in judged)
    text = f"The challenger's Gini is higher in {higher} of {w.count(len(judged), noun)}"
    if worse := [each["name"] for each in judged if _is_worse(each)]:
        text += f". It is significantly lower in {w.listed(worse)}."
    else:
        text += ", and significantly lower in none."
    rest = len(parts) - len(judged)
    return text + (f" {rest:,} more could not be judged." if rest else "")


def _runs(grades: list[str]) -> list[range]:
    size = math.ceil(len(grades) / MAX_GRADES)
    return [range(start, min(start + size, len(grades))) for start in range(0, len(grades), size)]


def _numbered(run: range) -> str:
    return str(run.stop) if len(run) == 1 else f"{run.start + 1}\N{EN DASH}{run.stop}"


def moves(found: Figures) -> Figures:
    """Where each champion grade's accounts go, as shares of that grade. Of too many grades, neighbours merge."""
    columns, rows = _runs(found["challenger"]), []
    for run in _runs(found["champion"]):
        if accounts := sum(sum(found["accounts"][row]) for row in run):
            cells = [sum(found["shares"][row][n] or 0 for row in run for n in column) for column in columns]
            shares = [cell / (sum(cells) or 1) for cell in cells]
            rows.append({"grade": _numbered(run), "accounts": accounts, "shares": shares})
    return {"columns": [_numbered(column) for column in columns], "rows": rows}


def moves_sentence(table: Figures, words: Terms) -> str:
    if len(table["rows"]) < 2 or len(table["columns"]) < 2:
        return f"One of the models puts every {words.account} in the same grade."
    half = len(table["columns"]) // 2
    riskiest, safest = table["rows"][0], table["rows"][-1]
    return (
        f"Of the {words.accounts} that the champion grades riskiest, {w.share(sum(riskiest['shares'][-half:]))} are in "
        f"the safer half of the challenger's grades. Of those it grades safest, "
        f"{w.share(sum(safest['shares'][:half]))} are in the riskier half."
    )


def scorecards(refresh: Figures) -> list[Figures]:
    """Each characteristic's rows in either model, the challenger's widest range of points first."""
    paired: dict[str, Figures] = {}
    for role, key in (("challenger", "scorecard"), ("champion", "champion_scorecard")):
        for group in scorecard_groups(refresh.get(key) or []):
            blank = {"name": group["name"], "champion": [], "challenger": []}
            paired.setdefault(group["name"], blank)[role] = group["rows"]
    return list(paired.values())


def scorecards_sentence(paired: list[Figures]) -> str:
    if not paired:
        return "Neither model has a table of points."
    if not any(each["champion"] for each in paired):
        return "The champion has no table of points to set beside it."
    if not any(each["challenger"] for each in paired):
        return "It has no table of points, so only the champion's is shown."
    changes = [
        f"{verb} {w.listed(names, 6)}"
        for verb, absent in (("adds", "champion"), ("drops", "challenger"))
        if (names := [w.one_line(each["name"], 40) for each in paired if not each[absent]])
    ]
    return f"It {', and '.join(changes)}." if changes else "It uses the same characteristics as the champion."


def candidates_sentence(refresh: Figures, words: Terms) -> str:
    listed = [each for each in refresh["candidates"] if each["chosen"] or each["family"] != BENCHMARK]
    fitted = sum(not each["reason"] for each in listed)
    return (
        f"Of {w.count(len(listed), 'candidate')}, {fitted} could be fitted. The {refresh['family']} on the "
        f"{refresh['window']} window was chosen on {words.accounts} {words.opened} {w.period(refresh['validation'])}, "
        "before the hold-out was looked at. It alone was tested."
    )


def breaks_sentence(result: Figures) -> str:
    found = [
        f"{w.month(each['cohort'])} (p-value {w.p_value(each['p_value'], policy(result)['alpha'])})"
        for each in result["refresh"]["breaks"]
    ]
    if not result["provenance"]["settings"].get("refresh", {}).get("detect_breaks", True):
        return "Breaks were not looked for: refresh.detect_breaks is off."
    if not found:
        return "No break was detected in what the characteristics mean."
    return f"What the characteristics mean changed at about the cohort of {w.listed(found, 12)}."


def benchmark_sentence(refresh: Figures) -> str:
    found = [each for each in refresh["candidates"] if each["family"] == BENCHMARK and not each["chosen"]]
    if not found:
        return "Gradient boosting was not fitted as a benchmark."
    if (gini := found[0]["holdout_gini"]) is None:
        return f"Gradient boosting gave no figure. {w.sentence(found[0]['reason'])}".strip()
    return (
        f"Gradient boosting on the same window has a hold-out Gini of {w.percent(gini)}, "
        f"{w.gain(gini - refresh['challenger_gini'])} points against the challenger. It shows what a more "
        "flexible model finds in the same data. The difference is not tested."
    )


def shadow_sentence(result: Figures) -> str:
    shadow, words = result["shadow"], terms(result)
    name = f"Challenger {shadow['challenger']}"
    if shadow["reason"]:
        return f"{name} is undecided, and cannot be compared this month. {w.sentence(shadow['reason'])}"
    return (
        f"{name} is undecided. On {words.accounts} {words.opened} {w.period(shadow['cohorts'])}, its Gini is "
        f"{w.percent(shadow['challenger_gini'], policy(result)['gini_floor'])} against the champion's "
        f"{w.percent(shadow['champion_gini'], policy(result)['gini_floor'])}."
    )
