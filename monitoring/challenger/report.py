"""The hold-out test, the PDs on it and the two scorecards: in words, charts and sheets."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from markupsafe import Markup

from monitoring.challenger.breakdown import report as breakdown
from monitoring.challenger.populations import report as populations
from monitoring.challenger.result import FoldRetest, PointsRow, Refresh
from monitoring.challenger.review import report as review
from monitoring.challenger.search import report as search
from monitoring.challenger.strategy import report as strategy
from monitoring.challenger.strategy import worth
from monitoring.checks.calibration.report import PD_COLUMNS, all_grades, ratio
from monitoring.checks.calibration.result import Calibration, PdTest
from monitoring.checks.colours import ALARMS
from monitoring.checks.discrimination.paired import PAIRED_COLUMNS, paired_texts
from monitoring.checks.findings import ReportContext
from monitoring.checks.leakage import report as leakage
from monitoring.rendering import wording as w
from monitoring.rendering.charts import power_curves
from monitoring.rendering.svg import Axis, Plot, legend, xy_chart
from monitoring.rendering.tables import Table, cells, span_cell

DOTS = {"champion": "dot now", "challenger": "dot challenger", "recalibrated": "dot ring"}


@dataclass(frozen=True)
class ModelPds:
    """A model whose PDs could be set against the hold-out."""

    role: str
    name: str
    calibration: Calibration
    overall: PdTest


@dataclass(frozen=True)
class PairedPoints:
    """A characteristic's rows in either scorecard."""

    name: str
    champion: list[PointsRow] = field(default_factory=list)
    challenger: list[PointsRow] = field(default_factory=list)


def challenger_sentence(refresh: Refresh, context: ReportContext) -> str:
    texts = paired_texts(refresh, context.policy)
    return (
        f"Challenger {refresh.challenger} has a Gini of {texts['challenger'].value} "
        f"against the champion's {texts['champion'].value} on the same hold-out {context.terms.accounts}."
    )


def recommendation_sentence(refresh: Refresh, context: ReportContext) -> str:
    objection = _objection(refresh, context)
    subject = "The challenger" if objection else "It"
    advice = f"{subject} is not recommended."
    if refresh.recommendation == "promote":
        doubt = ", though the gain may come from defaults that it was trained on" * refresh.is_doubted
        subject = "If that is ruled out, it" if objection else subject
        advice = f"{subject} is recommended, and awaits approval{doubt}. {worth.brief(refresh, context.terms)}".strip()
    elif refresh.recommendation == "recalibrate":
        advice = (
            f"{subject} is not recommended, but the champion's PDs are off there: "
            f"{refresh.recalibrated}, the champion recalibrated, is recommended and awaits approval."
        )
    return " ".join(filter(None, [challenger_sentence(refresh, context), objection, advice]))


def _objection(refresh: Refresh, context: ReportContext) -> str:
    """Why the two Ginis are not to be taken as they stand."""
    if refresh.criteria.ceiling is False:
        ceiling = w.exact_percent(context.policy.ceiling_in_force)
        above = f"That is above the {ceiling} ceiling, and too good to be true."
        return f"{above} {leakage.suspects_sentence(refresh.suspects)}".strip()
    if refresh.suspects:
        return leakage.flattered("The challenger", refresh.suspects)
    if not refresh.fails_in_folds:
        return ""
    is_retested = isinstance(refresh.in_folds, FoldRetest)
    return f"The gain {'fades in the retest' if is_retested else 'could not be retested'} by folds."


def folds_sentence(refresh: Refresh) -> str:
    if not (again := refresh.in_folds):
        return ""
    if not isinstance(again, FoldRetest):
        return f"It could not be refitted to check for that. {w.sentence(again.reason)}"
    return (
        f"Refitted in {again.folds} folds, so that no fit has seen the borrowers it scores, the challenger's gain is "
        f"{w.gain(again.gain)} points ({w.gain(again.gain_low)} to {w.gain(again.gain_high)}). "
        "Those fits have less data, so this errs on the low side."
    )


def roc_chart(refresh: Refresh, context: ReportContext) -> Markup:
    texts = paired_texts(refresh, context.policy)
    curves = [(refresh.roc.champion, "now"), (refresh.roc.challenger, "challenger")]
    keys = [
        ("now", f"Champion {context.champion}, Gini {texts['champion'].value}"),
        ("challenger", f"Challenger {refresh.challenger}, Gini {texts['challenger'].value}"),
    ]
    description = "ROC curves. " + "; ".join(words for _, words in keys)
    plot = power_curves(curves, f"Share of bads {context.terms.rejected}")
    return legend([*keys, ("reference", "Chance")]) + xy_chart(
        plot, description, f"Share of goods {context.terms.rejected}", "square"
    )


def models_with_pds(refresh: Refresh, context: ReportContext) -> list[ModelPds]:
    models = (
        ("champion", context.champion, refresh.calibration.champion),
        ("challenger", refresh.challenger, refresh.calibration.challenger),
        ("recalibrated", refresh.recalibrated or "champion", refresh.calibration.recalibrated),
    )
    return [
        ModelPds(role, f"{role.capitalize()} {version}", found, found.overall)
        for role, version, found in models
        if found and found.overall
    ]


def calibration_sentence(refresh: Refresh, context: ReportContext) -> str:
    if not (models := models_with_pds(refresh, context)):
        return "No model's probabilities of default (PDs) could be judged on the hold-out."
    ratios = [
        f"{ratio(each.overall.actual_over_expected, context.policy)} for the "
        + ("recalibrated champion" if each.role == "recalibrated" else each.role)
        for each in models
    ]
    return f"Actual over expected bads is {w.listed(ratios)}. At 1, the PDs are right on average."


def pd_caveat(refresh: Refresh, context: ReportContext) -> str:
    """A challenger is recommended on its ranking alone, so PDs that are off need saying beside the advice."""
    role = {"promote": "challenger", "recalibrate": "recalibrated"}.get(refresh.recommendation)
    for each in models_with_pds(refresh, context):
        if each.role == role and each.overall.status in ALARMS:
            return (
                f"{each.name}'s PDs are {each.overall.status} on the hold-out: they average "
                f"{w.rate(each.overall.mean_pd)}, against a bad rate of {w.rate(each.overall.bad_rate)}."
            )
    return ""


def reliability_chart(models: list[ModelPds]) -> Markup:
    """Each judged grade's bad rate against its mean PD; a model with no such grade shows its overall figure."""
    points = [
        (DOTS[model.role], (grade.mean_pd or 0, grade.bad_rate or 0))
        for model in models
        for grade in [each for each in model.calibration.grades if each.p_value is not None]
        or [all_grades(model.overall)]
    ]
    axis = Axis.covering(value for _, point in points for value in point)
    plot = Plot(axis, axis)
    plot.axes()
    plot.line([(0, 0), (axis.high, axis.high)], "reference")
    for style, point in points:
        plot.dot(point, style)
    plot.text((0, axis.high), "Bad rate", "", dx=-34, dy=-14)
    keys = [*((DOTS[model.role], model.name) for model in models), ("reference", "Bad rate equals PD")]
    return legend(keys) + xy_chart(plot, "Each grade's bad rate against its mean PD.", "Mean PD", "square")


def scorecards(refresh: Refresh) -> list[PairedPoints]:
    """The challenger's widest range of points first."""
    new, old = _by_characteristic(refresh.scorecard), _by_characteristic(refresh.champion_scorecard)
    return [PairedPoints(name, old.get(name, []), new.get(name, [])) for name in new | old]


def _by_characteristic(rows: list[PointsRow]) -> dict[str, list[PointsRow]]:
    groups: dict[str, list[PointsRow]] = {}
    for row in rows:
        groups.setdefault(row.characteristic, []).append(row)
    ranges = {
        name: max(row.points for row in own) - min(row.points for row in own) for name, own in groups.items()
    }
    return {name: groups[name] for name in sorted(groups, key=lambda name: -ranges[name])}


def scorecards_sentence(paired: list[PairedPoints]) -> str:
    if not paired:
        return "Neither model has a table of points."
    if not any(each.champion for each in paired):
        return "The champion has no table of points to set beside it."
    if not any(each.challenger for each in paired):
        return "It has no table of points, so only the champion's is shown."
    added = [w.one_line(each.name, 40) for each in paired if not each.champion]
    dropped = [w.one_line(each.name, 40) for each in paired if not each.challenger]
    changes = [
        f"{verb} {w.listed(names, 6)}" for verb, names in (("adds", added), ("drops", dropped)) if names
    ]
    return f"It {', and '.join(changes)}." if changes else "It uses the same characteristics as the champion."


def tables(refresh: Refresh, context: ReportContext) -> Iterator[Table]:
    yield from _test_tables(refresh, context)
    if refresh.criteria.ceiling is False or refresh.suspects:
        yield leakage.suspects_table("Challenger suspects", "challenger", refresh.suspects)
    yield from breakdown.tables(refresh, context)
    yield from populations.tables(refresh, context)
    for role, points in (("champion", refresh.champion_scorecard), ("challenger", refresh.scorecard)):
        sheet, title, rows = (
            f"{role.capitalize()} scorecard",
            f"The {role}'s points",
            list(map(cells, points)),
        )
        yield Table(
            sheet, title, "characteristic bin points", rows, "It has no table of points.", exact_edges=True
        )
    if refresh.review:
        yield review.table(refresh.review)
    yield from search.tables(refresh, context.terms)
    if refresh.strategy:
        yield from strategy.tables(refresh.strategy)


def _test_tables(refresh: Refresh, context: ReportContext) -> Iterator[Table]:
    keys = (
        "challenger family window recommendation recalibrated reason training training_accounts training_bads "
        f"validation holdout {PAIRED_COLUMNS}"
    )
    training, validation, holdout = map(span_cell, (refresh.training, refresh.validation, refresh.holdout))
    rows = [cells(refresh, training=training, validation=validation, holdout=holdout)]
    yield Table("Refresh", "The challenger against the champion", keys, rows, per_cohort="training_accounts")
    rows = [
        cells(model=role, goods_share=goods, bads_share=bads)
        for role, curve in (("champion", refresh.roc.champion), ("challenger", refresh.roc.challenger))
        for goods, bads in curve
    ]
    yield Table("Hold-out ROC", "Both ROC curves, riskiest first", "model goods_share bads_share", rows)
    rows = [
        cells(grade, model=model.role)
        for model in models_with_pds(refresh, context)
        for grade in (all_grades(model.overall), *model.calibration.grades)
    ]
    title = "Each model's PDs against the hold-out's bad rates"
    yield Table("Hold-out calibration", title, f"model grade {PD_COLUMNS}", rows)
