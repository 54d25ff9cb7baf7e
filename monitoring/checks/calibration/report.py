from collections.abc import Iterator

from markupsafe import Markup

from monitoring.checks.calibration.judge import is_tolerated
from monitoring.checks.calibration.result import Calibration, CalibrationResult, GradeTest, PdTest
from monitoring.checks.colours import ALARMS
from monitoring.checks.findings import Cause, Finding, LikelyCause, Priority, ReportContext
from monitoring.rendering import wording as w
from monitoring.rendering.charts import known, labelled
from monitoring.rendering.svg import Axis, legend, row_chart, row_plot
from monitoring.rendering.tables import JUDGED, Table, cells, span_cell
from monitoring.settings import Policy

MAX_GRADES = 30
# An actual over expected below this is more often a failed feed than a good year.
MISSING_DEFAULTS = 0.2
PD_COLUMNS = (
    "accounts bads bad_rate mean_pd actual_over_expected jeffreys_p_value binomial_p_value limit_bad_rate "
    f"beyond_limit correlated_p_value {JUDGED}"
)


def ratio(value: float | None, policy: Policy) -> str:
    """Actual over expected, with the digits that show its side of the tolerance."""
    return w.decimal(value, 1 - policy.calibration_tolerance, 1 + policy.calibration_tolerance, places=2)


def grades_off(found: Calibration) -> list[GradeTest]:
    return [grade for grade in found.grades if grade.status in ALARMS]


def sentence(found: Calibration, policy: Policy) -> str:
    overall = found.overall
    if not overall or overall.p_value is None:
        reason = found.reason or (overall.reason if overall else None)
        return f"Calibration cannot be judged. {w.sentence(reason)}".strip()
    figures = (
        f"the bad rate is {w.rate(overall.bad_rate)} against a mean PD of {w.rate(overall.mean_pd)}, "
        f"or {ratio(overall.actual_over_expected, policy)} times what was expected"
    )
    if overall.status in ALARMS:
        limit = ", and beyond the 99.9% limit" if overall.status == "red" else ""
        text = f"The PDs are too {'low' if overall.excess > 0 else 'high'}: {figures}{limit}. {_year(overall, policy)}"
    elif not is_tolerated(overall, policy):
        how = " with correlated defaults" * overall.is_by_first_rules
        text = f"Overall, {figures}: outside the tolerance, but not significant{how}. "
        text += w.sentence(overall.way_to_settle)
    else:
        text = f"{'They' if _grades_sentence(found) else 'The PDs'} hold overall: {figures}."
    parts = [text.strip(), _grades_sentence(found)]
    # Grades come first where they alone are in doubt.
    return " ".join(parts[:: -1 if overall.status == "green" else 1]).strip()


def _year(overall: PdTest, policy: Policy) -> str:
    """Whether the economy could account for an amber."""
    if overall.status != "amber" or overall.correlated_p_value is None:
        return ""
    year = f"One {'bad' if overall.excess > 0 else 'good'} year"
    if overall.correlated_p_value > policy.alpha:
        return f"{year} alone could explain that."
    return f"{year} alone is unlikely to explain that."


def _grades_sentence(found: Calibration) -> str:
    off, doubts = len(grades_off(found)), sum(each.inconclusive for each in found.grades)
    grades = w.count(len(found.grades), "grade")
    if off:
        return f"The PDs are off in {off:,} of {grades}{f', and inconclusive in {doubts:,} more' * bool(doubts)}."
    return (
        f"The PDs are outside the tolerance, but not significantly, in {doubts:,} of {grades}."
        if doubts
        else ""
    )


def findings(found: CalibrationResult, context: ReportContext) -> Iterator[Finding]:
    if found.status in ALARMS:
        yield Finding(found.status, sentence(found, context.policy))
    elif found.is_inconclusive or any(each.inconclusive for each in found.grades):
        yield Finding.inconclusive(sentence(found, context.policy))


def causes(found: CalibrationResult, context: ReportContext) -> Iterator[Cause]:
    if (overall := found.overall) and overall.status in ALARMS:
        yield Cause(
            status=overall.status,
            priority=Priority.OUTCOMES,
            conclusion=f"the PDs {'understate' if overall.excess > 0 else 'overstate'} the risk",
            sentence=f"The bad rate is {w.rate(overall.bad_rate)}, against a mean probability of default (PD) "
            f"of {w.rate(overall.mean_pd)}. {_year(overall, context.policy)}".strip(),
            action=f"Recalibrate the PDs{', which scorewatch refresh tests' * bool(context.month)}, and review the "
            "prices, provisions and cut-offs that rely on them.",
        )
    elif overall and found.is_inconclusive and not grades_off(found):
        yield Cause(
            status="grey",
            priority=Priority.OUTCOMES,
            conclusion="calibration is inconclusive",
            sentence=f"The bad rate is {w.rate(overall.bad_rate)}, against a mean probability of default (PD) "
            f"of {w.rate(overall.mean_pd)}, but that could be chance.",
            action="",
        )
    elif off := [w.one_line(w.bin_name(each.grade), 60) for each in grades_off(found)]:
        yield Cause(
            status="amber",
            priority=Priority.PART_OF_THE_BOOK,
            conclusion=f"the PDs are off in {w.some(len(off), 'grade')}",
            sentence=f"The bad rate is out of line with the PD in {w.some(len(off), 'grade')}: {w.listed(off)}.",
            action=f"Review the PDs of {'the grade' if len(off) == 1 else 'the grades'} {w.listed(off)}, "
            "and recalibrate if the gap lasts.",
        )


def likely_causes(found: CalibrationResult, context: ReportContext) -> Iterator[LikelyCause]:
    overall = found.overall
    if overall and context.has_too_few_bads and (overall.actual_over_expected or 0) < MISSING_DEFAULTS:
        yield LikelyCause(
            subject="the defaults",
            explains=("calibration",),
            conclusion="defaults may be missing from the data",
            sentence=f"The bads number {overall.bads:,} among {w.count(overall.accounts, context.terms.account)}, "
            "under a fifth of the rate that the PDs expect.",
            action="Check first that defaults are still being reported, and that the PDs' horizon is the window.",
        )


def shown_grades(grades: list[GradeTest]) -> list[GradeTest]:
    """In their order. Of too many, those with an alarm and then the largest."""
    first = sorted(grades, key=lambda grade: (grade.status not in ALARMS, -grade.accounts))
    kept = {grade.grade for grade in first[:MAX_GRADES]}
    return [grade for grade in grades if grade.grade in kept]


def all_grades(overall: PdTest) -> GradeTest:
    return GradeTest(**vars(overall), grade="All grades")


def named(grades: list[GradeTest]) -> list[tuple[str, GradeTest]]:
    return [(w.one_line(w.bin_name(each.grade), 60), each) for each in grades]


def chart(grades: list[GradeTest]) -> Markup:
    """Each grade's bad rate against its PD and the limit."""
    x = Axis.covering(known(*(value for grade in grades for value in (grade.bad_rate, grade.mean_pd))))
    rows = []
    for grade in grades:
        plot = row_plot(x)
        if grade.mean_pd is not None and grade.limit_bad_rate is not None:
            # A small grade's limit is far out, and would squash every other row.
            plot.segment((grade.mean_pd, 0.5), (min(grade.limit_bad_rate, x.high), 0.5), "interval")
        if grade.mean_pd is not None:
            plot.dot((grade.mean_pd, 0.5), "dot hollow")
        if grade.bad_rate is not None:
            plot.dot((grade.bad_rate, 0.5), "dot now")
        rows.append(
            (w.one_line(w.bin_name(grade.grade), 48), plot, labelled(grade.word, w.rate(grade.bad_rate)))
        )
    keys = [
        ("dot now", "Bad rate"),
        ("dot hollow", "Mean PD"),
        ("interval", "From the PD to the 99.9% limit"),
    ]
    return legend(keys) + row_chart(x, rows, "Bad rate and mean PD of each grade.")


def tables(found: CalibrationResult, context: ReportContext) -> Iterator[Table]:
    test = {f"hosmer_lemeshow_{key}": value for key, value in cells(found.hosmer_lemeshow).items()}
    whole = cells(
        found.overall, cohorts=span_cell(found.cohorts), pd_months=found.months, brier=found.brier, **test
    )
    keys = f"cohorts pd_months {PD_COLUMNS} brier {' '.join(test)}"
    yield Table(
        "Calibration", "Bad rate against PD, overall", keys, [whole] if found.overall else [], found.reason
    )
    title, grades = "Bad rate against PD by grade, riskiest first", list(map(cells, found.grades))
    yield Table("Calibration by grade", title, f"grade {PD_COLUMNS}", grades, found.reason)
