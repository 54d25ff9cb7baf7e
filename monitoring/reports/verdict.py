"""The verdict in words, which the pages, the email and the command line share."""

from dataclasses import dataclass

from monitoring.reports import findings as say
from monitoring.reports import wording as w
from monitoring.reports.finding import Finding
from monitoring.reports.selection import ALARMS, moved_characteristics, ranked_characteristics
from monitoring.results import Figures

WORST_FIRST = ("red", "amber", "grey", "green")


@dataclass(frozen=True)
class Verdict:
    headline: str
    summary: str
    action: str
    findings: tuple[Finding, ...]


def verdict(result: Figures) -> Verdict:
    """Whether to act, why, and what to do."""
    return Verdict(
        headline=f"{result['status'].capitalize()}: {_conclusion(result)}.",
        summary=_summary(result),
        action=_action(result),
        findings=_findings(result),
    )


def _recommended(result: Figures) -> Figures | None:
    """The challenger that should be promoted, and its month. A new one supersedes an undecided one."""
    if result["refresh"]:
        latest = {**result["refresh"], "month": result["month"]}
    else:
        latest = result["trigger"] and result["trigger"]["undecided"]
    return latest if latest and latest["recommendation"] == "promote" else None


def _score_status(result: Figures) -> str:
    score = result["stability"]["score"]
    return score["status"] if score else "grey"


def _has_no_champion(result: Figures) -> bool:
    return result["month"] is not None and result["champion"] is None


def _conclusion(result: Figures) -> str:
    status, gini = result["status"], result["discrimination"]["status"]
    if gini == "red":
        return "replace the model" if _recommended(result) else "Gini is below the floor"
    if status in ALARMS:
        if gini == status:
            return "the model ranks risk less well than it did"
        if _score_status(result) == status:
            return "the population has shifted"
        moved = len(moved_characteristics(result))
        return "one characteristic has shifted" if moved == 1 else f"{moved:,} characteristics have shifted"
    if status == "grey":
        return "there is no model yet" if _has_no_champion(result) else "Gini cannot be judged"
    return (
        "the model works, but a challenger does better" if _recommended(result) else "the model still works"
    )


def _summary(result: Figures) -> str:
    gini = [say.gini_sentence(result), say.below_floor_since(result)]
    shift = ""
    if _score_status(result) in ALARMS:
        shift = say.score_sentence(result)
    elif moved_characteristics(result):
        shift = say.characteristics_sentence(result)
    # The cause of the month's colour comes first.
    parts = gini if result["discrimination"]["status"] == result["status"] else [shift, *gini]
    if _has_no_champion(result):
        parts.append("No champion is in force.")
    elif _score_status(result) == "grey":
        parts.append(say.score_sentence(result))
    return " ".join(filter(None, [*parts, say.refresh_sentence(result)]))


def _action(result: Figures) -> str:
    steps = [_model_action(result)]
    if result["discrimination"]["status"] != "red":
        steps.append(_review_action(result))
    if any(steps):
        return " ".join(filter(None, steps))
    if result["status"] == "green":
        return "No action is needed."
    if result["month"] is None:
        return "Compare files with enough known outcomes before relying on the score."
    if _has_no_champion(result):
        return "Keep loading snapshots until a first model can be fitted."
    return "Keep loading snapshots, and do not read this month as a pass."


def _model_action(result: Figures) -> str:
    trigger, failing = result["trigger"], result["discrimination"]["status"] == "red"
    state = trigger["state"] if trigger else None
    steps = []
    if challenger := _recommended(result):
        when = "" if result["refresh"] else f" of {w.month(challenger['month'])}"
        steps.append(
            f"Review the comparison{when}, and decide whether to promote {challenger['challenger']}."
        )
    elif failing:
        steps.append("Review the lending decisions that rely on this score.")
        if result["month"] is None:
            steps.append("Re-estimate the model on recent accounts.")
        elif result["refresh"]:
            steps.append("Keep the champion until a challenger passes the test.")
        elif state == "waiting":
            steps.append("To build a challenger sooner, run scorewatch refresh.")
    if state == "failed":
        steps.append("Put right what stopped the refresh, then run scorewatch refresh.")
    elif state == "pending":
        steps.append("Check that the refresh runs, then read its comparison.")
    return " ".join(steps)


def _review_action(result: Figures) -> str:
    steps = []
    if result["discrimination"]["status"] == "amber" and not _recommended(result):
        steps.append("Find out why Gini has fallen, and watch its distance from the floor.")
    if _score_status(result) in ALARMS:
        steps.append("Find out what moved the scores, and check that the cut-offs still suit these accounts.")
    elif moved := moved_characteristics(result):
        names = w.listed([w.one_line(each["name"], 60) for each in moved])
        steps.append(f"Check whether the shift in {names} comes from the business or from the data feed.")
    return " ".join(steps)


def _findings(result: Figures) -> tuple[Finding, ...]:
    found = [
        Finding(result["discrimination"]["status"], say.gini_finding(result)),
        Finding(_score_status(result), say.score_sentence(result)),
    ]
    if ranked := ranked_characteristics(result):
        # A characteristic makes the month at most amber, so its finding is never red.
        status = "amber" if ranked[0]["status"] in ALARMS else ranked[0]["status"]
        found.append(Finding(status, say.characteristics_sentence(result)))
    return tuple(sorted(found, key=lambda finding: WORST_FIRST.index(finding.status)))
