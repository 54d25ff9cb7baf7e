from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from markupsafe import Markup

from monitoring.checks.colours import ALARMS
from monitoring.checks.discrimination.judge import is_material_fall
from monitoring.checks.discrimination.result import (
    Band,
    CurvePoints,
    DiscriminationResult,
    InformationValue,
)
from monitoring.checks.discrimination.trend_chart import trend_chart
from monitoring.checks.findings import Cause, Finding, Priority, ReportContext
from monitoring.months import Month
from monitoring.rendering import charts
from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, legend, row_chart, row_plot, xy_chart
from monitoring.rendering.tables import GINI, JUDGED, Table, cells, span_cell
from monitoring.warehouse.ledger import MonthSummary

LOSSES = {"stopped": "Stopped predicting", "reversed": "Pointing the wrong way", "weaker": "Weaker"}
MAX_BANDS = 30


@dataclass(frozen=True)
class GiniTexts:
    gini: str
    low: str
    high: str
    development: str


def gini_texts(found: DiscriminationResult) -> GiniTexts:
    """With the digits that show why Gini has its colour."""
    gini, development = found.gini, found.development_gini
    places = 3 if gini is None else w.places_for(gini, [found.floor], 3)
    if gini is not None and development is not None:
        material = is_material_fall(gini, development)
        while (
            places < w.MAX_PLACES
            and is_material_fall(round(gini, places), round(development, places)) != material
        ):
            places += 1
    figures = (gini, found.gini_low, found.gini_high, development)
    return GiniTexts(*(w.percent(each, found.floor, places=places) for each in figures))


def index_figure(month: MonthSummary) -> str:
    return "" if month.gini is None else w.percent(month.gini, month.floor)


def against_floor(gini: float, floor: float) -> str:
    return (
        f"{'below' if gini < floor else 'above' if gini > floor else 'at'} the {w.exact_percent(floor)} floor"
    )


def sentence(found: DiscriminationResult, context: ReportContext) -> str:
    gini, texts, terms = found.gini, gini_texts(found), context.terms
    if gini is None:
        return f"Gini cannot be judged. {w.sentence(found.reason)}".strip()
    text = f"Gini is {texts.gini}"
    if found.gini_low is not None:
        text += f" (95% interval {texts.low} to {texts.high})"
    if found.cohorts:
        during = "in" if found.cohorts[0] == found.cohorts[1] else "from"
        text += f" on {terms.accounts} {terms.opened} {during} {w.period(found.cohorts)}"
    text += f", {against_floor(gini, found.floor)}"
    if found.development_gini is None:
        return text + "."
    if (
        found.status != "green"
        and is_material_fall(gini, found.development_gini)
        and found.development_gini > 0
    ):
        return (
            f"{text} {'and' if gini < found.floor else 'but'} down from {texts.development} at development."
        )
    return f"{text}, against {texts.development} at development."


def caveat(found: DiscriminationResult, context: ReportContext) -> str:
    """Why Gini's colour is not the one that its size suggests, or why it is unsure."""
    if found.inconclusive:
        is_tested = "" if found.overlaps_development else ", but is not significant"
        return f"The fall is over a fifth{is_tested}: {found.way_to_settle}."
    if found.status == "green" and is_material_fall(found.gini, found.development_gini):
        # Only under the first rules.
        if found.overlaps_development:
            return (
                f"The fall takes no colour while these {context.terms.accounts} include those that gave "
                "the development Gini."
            )
        return "The fall from development is not significant, so it takes no colour."
    if (
        found.gini_low is not None
        and found.gini_high is not None
        and found.gini_low < found.floor < found.gini_high
    ):
        return "The interval includes the floor, which acts on the estimate itself."
    return ""


def below_floor_since(found: DiscriminationResult, context: ReportContext) -> str:
    """Since when this champion's Gini has been below the floor; empty if it is not, or for `compare`."""
    if found.status != "red" or not context.month:
        return ""
    past = [point for point in found.trend if point.month < context.month]
    own = takewhile(lambda point: point.champion == context.champion, reversed(past))
    readings = [(w.month(point.month), point.gini < found.floor) for point in own if point.gini is not None]
    below = [month for month, _ in takewhile(lambda reading: reading[1], readings)]
    if not readings:
        return "This champion has no earlier reading."
    if len(below) == len(readings):
        return f"It is below the floor at every reading shown, back to {below[-1]}."
    if below:
        text = f"It has been below the floor at every reading since {below[-1]}"
    else:
        text = f"It has fallen below the floor since its last reading, in {readings[0][0]}"
    earlier = [month for month, is_below in readings[len(below) :] if is_below]
    return text + (f", and was below it as early as {earlier[-1]}." if earlier else ".")


def findings(found: DiscriminationResult, context: ReportContext) -> Iterator[Finding]:
    gini = gini_texts(found).gini
    if found.gini is None:
        text = sentence(found, context)
    elif found.status == "amber":
        text = f"Gini of {gini} is significantly below development, and more than a fifth lower."
    else:
        side = "is below" if found.status == "red" else "meets"
        sample = f"{w.count(found.accounts, context.terms.account)} with {w.count(found.bads, 'bad')}"
        text = f"Gini of {gini} {side} the {w.exact_percent(found.floor)} floor, on {sample}. {caveat(found, context)}"
    why = _losses_sentence(found) if found.status != "green" else ""
    yield Finding(found.status, f"{text.strip()} {why}".strip(), found.inconclusive)


def causes(found: DiscriminationResult, context: ReportContext) -> Iterator[Cause]:
    """The verdict always gives Gini's sentence, and the steps for one below the floor."""
    if found.status in ALARMS:
        is_red = found.status == "red"
        yield Cause(
            status=found.status,
            priority=Priority.RANKING,
            conclusion="Gini is below the floor" if is_red else "the model ranks risk less well than it did",
            sentence="",
            action="" if is_red else "Find out why Gini has fallen, and watch its distance from the floor.",
        )


def trend(found: DiscriminationResult) -> Markup:
    """Empty until there is a reading."""
    readings, texts = [point.gini for point in found.trend if point.gini is not None], gini_texts(found)
    if not readings:
        return Markup()
    latest = texts.gini if readings[-1] == found.gini else None
    development = None if found.development_gini is None else (found.development_gini, texts.development)
    return trend_chart(found.trend, found.floor, development, latest)


def then_and_now_chart(found: DiscriminationResult) -> Markup:
    texts, floor = gini_texts(found), found.floor
    x = Axis.covering(
        charts.known(floor, found.development_gini, found.gini, found.gini_low, found.gini_high)
    )
    rows = []
    for name, gini, ends, style, text in (
        ("Development", found.development_gini, [], "then", texts.development),
        ("Now", found.gini, charts.known(found.gini_low, found.gini_high), "now", texts.gini),
    ):
        if gini is not None:
            plot = row_plot(x)
            if ends:
                plot.segment((ends[0], 0.5), (ends[1], 0.5), "interval")
            plot.upright(floor, "limit red")
            plot.dot((gini, 0.5), f"dot {style}")
            rows.append((name, plot, text))
    description = "; ".join(f"{name}: Gini {value}" for name, _, value in rows)
    return legend([*charts.GINI_KEYS, charts.floor_key(floor)]) + row_chart(x, rows, description)


def cohort_sentence(found: DiscriminationResult) -> str:
    ginis = charts.known(*(each.gini for each in found.by_cohort))
    if not ginis:
        return "No single cohort has enough goods and bads for a Gini of its own."
    below = sum(gini < found.floor for gini in ginis)
    verb = "are" if below > 1 else "is"
    return f"Of {w.count(len(ginis), 'cohort')} with a Gini, {below or 'none'} {verb} below the floor."


def cohort_chart(found: DiscriminationResult) -> Markup:
    """Empty if no cohort has a Gini."""
    values = charts.known(
        *(v for each in found.by_cohort for v in (each.gini, each.gini_low, each.gini_high))
    )
    if not values:
        return Markup()
    months = [Month.parse(each.cohort).number for each in found.by_cohort]
    y = Axis.covering(charts.known(*values, found.floor, found.development_gini))
    plot = Plot(charts.month_axis(min(months), max(months)), y)
    plot.axes()
    plot.level(found.floor, "limit red")
    keys = [*charts.GINI_KEYS, charts.floor_key(found.floor)]
    if found.development_gini is not None:
        plot.level(found.development_gini, "reference")
        keys.append(("reference", "Development Gini"))
    for x, each in zip(months, found.by_cohort, strict=True):
        if each.gini is not None and each.gini_low is not None and each.gini_high is not None:
            plot.segment((x, each.gini_low), (x, each.gini_high), "interval narrow")
            plot.dot((x, each.gini), "dot now")
    return legend(keys) + xy_chart(plot, f"Gini by cohort. {cohort_sentence(found)}", "Cohort")


def curve_chart(points: CurvePoints, name: str, across: str, rejected: str) -> Markup:
    """The share of bads rejected, against the share of `across`."""
    plot = charts.power_curves([(points, "now")], f"Share of bads {rejected}")
    keys = [("now", "The score"), ("reference", "Chance")]
    return legend(keys) + xy_chart(plot, f"{name} curve.", f"Share of {across} {rejected}", "square")


def bands_sentence(bands: list[Band], context: ReportContext) -> str:
    if len(bands) < 2:
        return f"There are too few bands with {context.terms.accounts} to show an order."
    if not any(each.bads for each in bands):
        return "No band has a bad."
    reversals = sum(each.reversal for each in bands)
    if not reversals:
        return "No band has a higher bad rate than the riskier band before it."
    beyond = sum(each.reversal_significant for each in bands)
    if reversals == 1:
        chance = "it is significant" if beyond else "it is not significant"
    else:
        chance = f"{beyond or 'none'} of them {'are' if beyond > 1 else 'is'} significant"
    return (
        f"There {'is' if reversals == 1 else 'are'} {w.count(reversals, 'reversal')}, where a band has a "
        f"higher bad rate than the riskier band before it; {chance}."
    )


def bands_chart(bands: list[Band]) -> Markup:
    rows = [
        (
            w.bin_name(each.band),
            each.development_bad_rate,
            each.bad_rate,
            "Reversal " * each.reversal + w.rate(each.bad_rate),
        )
        for each in bands
    ]
    return charts.paired_bars(rows, "Bad rate in each score band, at development and now.")


def information_values(found: DiscriminationResult) -> list[tuple[str, InformationValue]]:
    """The losses first, then by information value at development."""
    known = [
        (name, each)
        for name, each in found.information_value.items()
        if charts.known(each.development, each.now)
    ]
    return sorted(
        known, key=lambda each: (each[1].reading not in LOSSES, -(each[1].development or 0), each[0])
    )


def _reading_as(found: DiscriminationResult, reading: str) -> list[str]:
    return [w.one_line(name, 60) for name, each in information_values(found) if each.reading == reading]


def _losses_sentence(found: DiscriminationResult) -> str:
    """Which characteristics predict less than they did; empty if none does."""
    named = {words: _reading_as(found, reading) for reading, words in LOSSES.items()}
    return " ".join(f"{words}: {w.listed(names, w.MAX_NAMED)}." for words, names in named.items() if names)


def information_sentence(found: DiscriminationResult) -> str:
    if not any(each.reading for each in found.information_value.values()):
        return "Information value cannot be compared until both samples have enough outcomes."
    text = _losses_sentence(found)
    if doubts := _reading_as(found, "inconclusive"):
        text = f"{text} Lower, but on too few bads to be sure: {w.listed(doubts, w.MAX_NAMED)}.".strip()
    text = text or "No characteristic reads as weaker than at development."
    emerged = _reading_as(found, "emerged")
    return f"{text} Newly predictive: {w.listed(emerged)}." if emerged else text


def information_chart(values: list[tuple[str, InformationValue]]) -> Markup:
    """The kept part is drawn too, since the value itself can stay high when the pattern has changed."""
    x = Axis.covering((v or 0 for _, each in values for v in (each.development, each.now, each.kept)), "g")
    rows = []
    for name, each in values:
        plot = charts.paired_bar(x, each.development, each.now)
        if each.kept is not None:
            plot.dot((each.kept, 0.33), "dot kept")
        rows.append((w.one_line(name, 48), plot, (each.reading or "").capitalize()))
    keys = [("bar then", "Development"), ("bar now", "Now"), ("dot kept", "Kept")]
    return legend(keys) + row_chart(x, rows, "Information value of each characteristic, then and now.")


def tables(found: DiscriminationResult, context: ReportContext) -> Iterator[Table]:
    why, bounds = found.reason, found.gini_if_unknown
    keys = (
        f"cohorts accounts bads {GINI} floor development_gini auc ks ks_reading {JUDGED} ecb_p_value "
        "left_early unknown not_scored gini_if_bad gini_if_good leavers_share gini_without_leavers"
    )
    unknown = {"gini_if_bad": bounds.bad, "gini_if_good": bounds.good} if bounds else {}
    left = found.leavers
    leavers = {"leavers_share": left.share, "gini_without_leavers": left.gini_without} if left else {}
    rows = [cells(found, cohorts=span_cell(found.cohorts), **unknown, **leavers)]
    yield Table("Discrimination", "How well the score ranks risk", keys, rows)
    if context.month:
        rows = [cells(point, cohorts=span_cell(point.cohorts)) for point in found.trend]
        keys = f"month champion cohorts accounts bads {GINI} reason"
        yield Table("Gini trend", "Gini at each month", keys, rows, why)
        rows, keys = list(map(cells, found.by_cohort)), f"cohort accounts bads {GINI} reason"
        yield Table("Gini by cohort", "Gini of each mature cohort", keys, rows, why)
    keys = "band accounts bads bad_rate development_bad_rate reversal reversal_significant"
    yield Table(
        "Bad rate by band", "Bad rate by band, riskiest first", keys, list(map(cells, found.bands)), why
    )
    rows = [
        cells(
            each, characteristic=name, development_iv=each.development, current_iv=each.now, kept_iv=each.kept
        )
        for name, each in found.information_value.items()
    ]
    keys = "characteristic development_iv current_iv kept_iv reading"
    yield Table("Information value", "Information value then and now", keys, rows, why)
    for name, points, across in (("ROC", found.roc, "goods_share"), ("CAP", found.cap, "accounts_share")):
        rows = [{across: x, "bads_share": y} for x, y in points]
        yield Table(name, f"The {name} curve, riskiest first", f"{across} bads_share", rows, why)
