"""The verdict in words, which the pages, the email and the command line share."""

from dataclasses import dataclass

from monitoring.rendering import wording as w
from monitoring.reports import findings as say
from monitoring.reports import outcome_findings
from monitoring.reports.causes import causes
from monitoring.reports.discrimination import losses_sentence
from monitoring.reports.finding import Finding
from monitoring.reports.selection import ALARMS, ranked_characteristics
from monitoring.results import Figures

WORST_FIRST = ("red", "amber", "grey", "green")
MAX_STEPS = 3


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


def _recommended(result: Figures, advice: str = "promote") -> Figures | None:
    """The refresh that awaits a decision, if it gave this advice. A new one supersedes an undecided one."""
    if result["refresh"]:
        latest = {**result["refresh"], "month": result["month"]}
    else:
        latest = result["trigger"] and result["trigger"]["undecided"]
    return latest if latest and latest["recommendation"] == advice else None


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
        return (
            "the model ranks risk less well than it did" if gini == status else causes(result)[0].conclusion
        )
    if status == "grey":
        return "there is no model yet" if _has_no_champion(result) else "Gini cannot be judged"
    if _recommended(result, "recalibrate"):
        return "the model ranks well, but needs recalibrating"
    return (
        "the model works, but a challenger does better" if _recommended(result) else "the model still works"
    )


def _summary(result: Figures) -> str:
    gini = [say.gini_sentence(result), say.below_floor_since(result)]
    # The cause of the month's colour comes first.
    parts = gini
    if result["discrimination"]["status"] != result["status"]:
        parts = [*(cause.sentence for cause in causes(result)[:1]), *gini]
    elif result["status"] == "grey" and not _has_no_champion(result):
        # The headline has said that Gini cannot be judged.
        parts = [w.sentence(result["discrimination"]["reason"])]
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
        elif result["refresh"] and not _recommended(result, "recalibrate"):
            steps.append("Keep the champion until a challenger passes the test.")
        elif state == "waiting":
            steps.append("To build a challenger sooner, run scorewatch refresh.")
    if repriced := _recommended(result, "recalibrate"):
        when = "" if result["refresh"] else f" of {w.month(repriced['month'])}"
        steps.append(
            f"Review the comparison{when}, and decide whether to promote {repriced['recalibrated']}, "
            "which keeps every score and changes only the PDs."
        )
    if state == "failed":
        steps.append("Put right what stopped the refresh, then run scorewatch refresh.")
    elif state == "pending":
        steps.append("Check that the refresh runs, then read its comparison.")
    return " ".join(steps)


def _review_action(result: Figures) -> str:
    steps = []
    if result["discrimination"]["status"] == "amber" and not _recommended(result):
        steps.append("Find out why Gini has fallen, and watch its distance from the floor.")
    steps += [cause.action for cause in causes(result) if cause.action]
    return " ".join(steps[:MAX_STEPS])


def _findings(result: Figures) -> tuple[Finding, ...]:
    """Gini and stability whatever their colour, and any other check that is amber or red."""
    status = result["discrimination"]["status"]
    why = losses_sentence(result) if status in ALARMS else ""
    found = [
        Finding(status, f"{say.gini_finding(result)} {why}".strip()),
        Finding(_score_status(result), say.score_sentence(result)),
    ]
    if ranked := ranked_characteristics(result):
        # A characteristic makes the month at most amber, so its finding is never red.
        capped = "amber" if ranked[0]["status"] in ALARMS else ranked[0]["status"]
        found.append(Finding(capped, say.characteristics_sentence(result)))
    found += [finding for finding in outcome_findings.findings(result) if finding.status in ALARMS]
    return tuple(sorted(found, key=lambda finding: WORST_FIRST.index(finding.status)))
