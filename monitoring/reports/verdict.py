"""The verdict in words, which the pages, the email and the command line share."""

from dataclasses import dataclass

from monitoring.challenger.report import recommendation_sentence
from monitoring.checks import all_checks, gini_first
from monitoring.checks.colours import ALARMS
from monitoring.checks.discrimination import report as gini
from monitoring.checks.findings import Finding
from monitoring.checks.stability.report import score_sentence
from monitoring.month_result import MonthResult
from monitoring.rendering import wording as w
from monitoring.warehouse.ledger import Trigger

WORST_FIRST = ("red", "amber", "grey", "green")
MAX_STEPS = 3


@dataclass(frozen=True)
class Verdict:
    headline: str
    summary: str
    action: str
    findings: tuple[Finding, ...]


def verdict(result: MonthResult) -> Verdict:
    """Whether to act, why, and what to do."""
    writer, context = _VerdictWriter(result), result.context
    findings = [
        each for check, found in result.figures.each(gini_first()) for each in check.findings(found, context)
    ]
    return Verdict(
        headline=f"{result.status.capitalize()}: {writer.conclusion()}.",
        summary=writer.summary(),
        action=writer.action(),
        findings=tuple(sorted(findings, key=lambda finding: WORST_FIRST.index(finding.status))),
    )


class _VerdictWriter:
    def __init__(self, result: MonthResult) -> None:
        self.result, self.context, self.ranking = result, result.context, result.discrimination
        self.trigger = result.trigger or Trigger(state="not_due")
        causes = [
            each
            for check, found in result.figures.each(all_checks())
            if check.causes
            for each in check.causes(found, self.context)
        ]
        self.causes = sorted(causes, key=lambda cause: (ALARMS.index(cause.status), cause.priority))
        # A new refresh supersedes an undecided one.
        self.waiting = result.refresh or self.trigger.undecided
        self.advice = self.waiting.recommendation if self.waiting else None
        self.has_no_champion = result.month is not None and result.champion is None

    def conclusion(self) -> str:
        status = self.result.status
        if self.ranking.status == "red":
            return "replace the model" if self.advice == "promote" else "Gini is below the floor"
        if status in ALARMS:
            is_gini = self.ranking.status == status
            return "the model ranks risk less well than it did" if is_gini else self.causes[0].conclusion
        if status == "grey":
            return "there is no model yet" if self.has_no_champion else "Gini cannot be judged"
        if self.advice == "recalibrate":
            return "the model ranks well, but needs recalibrating"
        return (
            "the model works, but a challenger does better"
            if self.advice == "promote"
            else "the model still works"
        )

    def summary(self) -> str:
        result, context = self.result, self.context
        parts = [gini.sentence(self.ranking, context), gini.below_floor_since(self.ranking, context)]
        if self.ranking.status != result.status:
            # The cause of the month's colour comes first.
            parts = [*(cause.sentence for cause in self.causes[:1]), *parts]
        elif result.status == "grey" and not self.has_no_champion:
            # The headline has said that Gini cannot be judged.
            parts = [w.sentence(self.ranking.reason)]
        if self.has_no_champion:
            parts.append("No champion is in force.")
        elif result.stability.score.status == "grey":
            parts.append(score_sentence(result.stability, context))
        parts += (
            [recommendation_sentence(result.refresh, context)] if result.refresh else self._without_refresh()
        )
        return " ".join(filter(None, parts))

    def action(self) -> str:
        if steps := self._model_steps() + ([] if self.ranking.status == "red" else self._review_steps()):
            return " ".join(steps)
        if self.result.status == "green":
            return "No action is needed."
        if self.result.month is None:
            return "Compare files with enough known outcomes before relying on the score."
        if self.has_no_champion:
            return "Keep loading snapshots until a first model can be fitted."
        return "Keep loading snapshots, and do not read this month as a pass."

    def _without_refresh(self) -> list[str]:
        trigger, parts = self.trigger, []
        if trigger.state == "failed":
            parts.append(f"The refresh failed, so it gave no challenger. {w.sentence(trigger.error)}".strip())
        elif trigger.state == "pending":
            parts.append("A refresh is due, and has not run yet.")
        elif trigger.next_month:
            parts.append(f"The last refresh is too recent for another before {w.month(trigger.next_month)}.")
        if earlier := trigger.undecided:
            advice = "is recommended and awaits approval" if earlier.recommended else "was not recommended"
            role = "The recalibrated champion" if earlier.recommendation == "recalibrate" else "Challenger"
            parts.append(
                f"{role} {earlier.recommended or earlier.challenger}, from {w.month(earlier.month)}, {advice}."
            )
        return parts

    def _model_steps(self) -> list[str]:
        result, trigger, steps = self.result, self.trigger, []
        if self.ranking.status == "red" and self.advice != "promote":
            steps.append("Review the lending decisions that rely on this score.")
            if result.month is None:
                steps.append("Re-estimate the model on recent accounts.")
            elif result.refresh and self.advice != "recalibrate":
                steps.append("Keep the champion until a challenger passes the test.")
            elif trigger.state == "waiting":
                steps.append("To build a challenger sooner, run scorewatch refresh.")
        if self.waiting and (version := self.waiting.recommended):
            when = (
                f" of {w.month(trigger.undecided.month)}" if trigger.undecided and not result.refresh else ""
            )
            note = ", which keeps every score and changes only the PDs" * (self.advice == "recalibrate")
            steps.append(f"Review the comparison{when}, and decide whether to promote {version}{note}.")
        if trigger.state == "failed":
            steps.append("Put right what stopped the refresh, then run scorewatch refresh.")
        elif trigger.state == "pending":
            steps.append("Check that the refresh runs, then read its comparison.")
        return steps

    def _review_steps(self) -> list[str]:
        steps = [cause.action for cause in self.causes if cause.action]
        if self.ranking.status == "amber" and self.advice != "promote":
            steps.insert(0, "Find out why Gini has fallen, and watch its distance from the floor.")
        return steps[:MAX_STEPS]
