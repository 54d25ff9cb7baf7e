"""The verdict in words, which the pages, the email and the command line share."""

from dataclasses import dataclass

from monitoring.challenger.report import recommendation_sentence
from monitoring.checks import all_checks, gini_first
from monitoring.checks.colours import ALARMS, FIRST_RULES
from monitoring.checks.discrimination import report as gini
from monitoring.checks.findings import Finding, LikelyCause, Priority
from monitoring.checks.stability.report import score_sentence
from monitoring.month_result import MonthResult
from monitoring.names import heading_key
from monitoring.rendering import wording as w
from monitoring.warehouse.ledger import Trigger

WORST_FIRST = ("red", "amber", "grey", "green")
MAX_STEPS = 3
# The causes that a recommended version would put right.
ANSWERED_BY = {"promote": Priority.RANKING, "recalibrate": Priority.OUTCOMES}
MAX_LIKELY_CAUSES = 3
EARLIER_RULES = (
    "This month keeps the colours that it was given. A figure outside its limit was then green unless it was "
    "significant, and calibration was tested with correlated defaults. The method notes give today's rules. To "
    "apply them, run the month with --restate."
)


@dataclass(frozen=True)
class Verdict:
    headline: str
    # Faults in what the model is given, in words. Empty if none is suspected.
    likely_cause: str
    # Whether one accounts for the month's colour, and so comes before the summary.
    is_explained: bool
    summary: str
    action: str
    findings: tuple[Finding, ...]
    # Empty under today's rules.
    earlier_rules: str

    @property
    def paragraphs(self) -> list[tuple[str, str]]:
        """What follows the headline, each with its label or none."""
        cause = [("Check the data", self.likely_cause)] if self.likely_cause else []
        said = [*cause, ("", self.summary)] if self.is_explained else [("", self.summary), *cause]
        return said + [("Judged by earlier rules", self.earlier_rules)] * bool(self.earlier_rules)


def verdict(result: MonthResult) -> Verdict:
    """Whether to act, why, and what to do."""
    writer, context = _VerdictWriter(result), result.context
    checks = sorted(gini_first(), key=lambda check: check.key != writer.leading)
    findings = [
        each for check, found in result.figures.each(checks) for each in check.findings(found, context)
    ]
    return Verdict(
        headline=f"{result.status.capitalize()}: {writer.conclusion()}.",
        likely_cause=writer.likely_cause(),
        earlier_rules=EARLIER_RULES if result.rules == FIRST_RULES else "",
        is_explained=writer.is_explained,
        summary=writer.summary(),
        action=writer.action(),
        findings=tuple(sorted(findings, key=lambda finding: WORST_FIRST.index(finding.status))),
    )


class _VerdictWriter:
    def __init__(self, result: MonthResult) -> None:
        self.result, self.context, self.ranking = result, result.context, result.discrimination
        self.trigger = result.trigger or Trigger(state="not_due")
        causes = [
            (each, check.key)
            for check, found in result.figures.each(all_checks())
            if check.causes
            for each in check.causes(found, self.context)
        ]
        causes.sort(key=lambda each: (WORST_FIRST.index(each[0].status), each[0].priority))
        self.causes = [cause for cause, _ in causes]
        # The check that gives the month its colour, if one does.
        self.leading = next((key for cause, key in causes[:1] if cause.status == result.status), None)
        self.likely = self._likely_causes()
        # A new refresh supersedes an undecided one.
        self.waiting = result.refresh or self.trigger.undecided
        self.advice = self.waiting.recommendation if self.waiting else None
        self.has_no_champion = result.month is not None and result.champion is None

    def _likely_causes(self) -> list[LikelyCause]:
        """One for each column, with any that accounts for the month's colour first, then those that explain most."""
        every = [
            each
            for check, found in self.result.figures.each(all_checks())
            for each in check.likely_causes(found, self.context)
        ]
        named: dict[str, LikelyCause] = {}
        for each in sorted(every, key=lambda each: (self.leading not in each.explains, -len(each.explains))):
            named.setdefault(heading_key(each.subject), each)
        return list(named.values())

    @property
    def is_explained(self) -> bool:
        return self.result.status in ALARMS and any(self.leading in each.explains for each in self.likely)

    def likely_cause(self) -> str:
        shown, rest = self.likely[:MAX_LIKELY_CAUSES], self.likely[MAX_LIKELY_CAUSES:]
        also = f"Check {w.listed([w.one_line(each.subject, 60) for each in rest])} too." if rest else ""
        return " ".join([*(each.sentence for each in shown), also]).strip()

    def conclusion(self) -> str:
        status = self.result.status
        if self.is_explained:
            return self.likely[0].conclusion
        if self.ranking.status == "red" and self.advice == "promote":
            return "replace the model"
        if status in ALARMS:
            return self.causes[0].conclusion
        if status == "grey":
            if self.has_no_champion:
                return "there is no model yet"
            if self.ranking.inconclusive:
                return "the fall in Gini is inconclusive"
            return "Gini cannot be judged" if self.ranking.gini is None else self.causes[0].conclusion
        if self.advice == "recalibrate":
            return "the model ranks well, but needs recalibrating"
        if self.likely:
            return f"no check fails, but {self.likely[0].conclusion}"
        return (
            "the model works, but a challenger does better"
            if self.advice == "promote"
            else "the model still works"
        )

    def summary(self) -> str:
        result, context = self.result, self.context
        parts = [gini.sentence(self.ranking, context), gini.below_floor_since(self.ranking, context)]
        if result.status == "grey" and self.ranking.gini is None and not self.has_no_champion:
            # The headline has said that Gini cannot be judged.
            parts = [w.sentence(self.ranking.reason)]
        elif self.leading and not (result.status == "grey" and self.ranking.inconclusive):
            # The cause of the month's colour comes first.
            parts = [self.causes[0].sentence, *parts]
        if self.ranking.inconclusive:
            parts.append(gini.caveat(self.ranking, context))
        # One that calls for action without giving the month a colour.
        parts += [each.sentence for each in self.causes if each.status == "grey" and each.action]
        if self.has_no_champion:
            parts.append("No champion is in force.")
        elif result.stability.score.status == "grey":
            parts.append(score_sentence(result.stability, context))
        parts += (
            [recommendation_sentence(result.refresh, context)] if result.refresh else self._without_refresh()
        )
        return " ".join(dict.fromkeys(filter(None, parts)))

    def action(self) -> str:
        steps = self._model_steps() + ([] if self.ranking.status == "red" else self._review_steps())
        if self.is_explained and steps:
            steps[0] = f"If nothing is wrong there, {steps[0][0].lower()}{steps[0][1:]}"
        check = [each.action for each in self.likely[:1]]
        steps = check + steps if self.is_explained else steps + check
        # Those that give the month no colour are answered by none of the above.
        steps += [each.action for each in self.causes if each.status == "grey" and each.action]
        if self.result.status == "grey":
            steps.append(self._while_grey())
        return " ".join(steps) or "No action is needed."

    def _while_grey(self) -> str:
        if self.ranking.gini is not None:
            more = "Compare larger files" if self.result.month is None else "Watch it as more outcomes arrive"
            return f"{more}, and do not read this as a pass."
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
        answered = ANSWERED_BY.get(self.advice or "keep")
        causes = [each for each in self.causes if each.status != "grey" and each.priority != answered]
        # Other figures mean little while the model's inputs are in doubt.
        if self.is_explained and self.causes[0].priority == Priority.INPUTS:
            causes = self.causes[:1]
        # The advice on a shifted characteristic is to check its feed, which its likely cause has said.
        if self.is_explained and self.leading == "stability":
            causes = [
                each for each in causes if each is not self.causes[0] or each.priority == Priority.POPULATION
            ]
        return [cause.action for cause in causes if cause.action][:MAX_STEPS]
