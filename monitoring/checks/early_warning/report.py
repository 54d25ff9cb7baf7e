import math
from collections.abc import Iterator

from markupsafe import Markup

from monitoring.checks.colours import ALARMS, Tested
from monitoring.checks.discrimination.likely_causes import backwards
from monitoring.checks.early_warning.result import (
    EarlyRead,
    EarlyWarningResult,
    ExpectedGini,
    RollRates,
    VintageCurve,
    Vintages,
)
from monitoring.checks.findings import Cause, Finding, LikelyCause, Priority, ReportContext
from monitoring.rendering import wording as w
from monitoring.rendering.charts import Dots, bars, known, paired_dots
from monitoring.rendering.svg import Axis, Plot, legend, xy_chart
from monitoring.rendering.tables import GINI, JUDGED, PERCENT, Column, Table, across, cells, span_cell
from monitoring.terms import Terms

MAX_VINTAGES = 36
MAX_VINTAGE_ROWS = 12
MAX_AGES = 6


def sentence(found: EarlyWarningResult, terms: Terms) -> str:
    reads = found.reads
    if not reads:
        return "There is no early read: the outcome window is too short for one."
    if alarms := [read for read in reads if read.status in ALARMS]:
        *younger, oldest = alarms
        too = f" There is a warning at {_ages(younger)} too." if younger else ""
        return _worse(oldest, terms, "Amber") + too
    grey = [read for read in reads if all(test.p_value is None for test in read.tests)]
    if len(grey) == len(reads):
        return f"No early read can be judged. {w.sentence(reads[0].reason)}".strip()
    judged = [read for read in reads if read not in grey]
    if doubts := [read for read in judged if any(test.inconclusive for test in read.tests)]:
        text = f"{_worse(doubts[-1], terms, 'Inconclusive')} That is outside the limit, but not significant."
        text += f" So is a figure at {_ages(doubts[:-1])}." if doubts[:-1] else ""
    else:
        text = f"Early reads at {_ages(judged)} {terms.on_book} show no significant and material worsening."
    if grey:
        text += f" Nothing can be judged at {_ages(grey)}."
    if no_gini := [read for read in judged if read.gini.p_value is None]:
        text += f" There is only a bad rate, and no Gini, at {_ages(no_gini)}."
    return text


def named(found: EarlyWarningResult) -> list[tuple[str, Tested]]:
    return [
        (f"{figure} at {_ages([read])}", test)
        for read in found.reads
        for figure, test in (("Gini", read.gini), ("Bad rate", read.bad_rate))
    ]


def _ages(reads: list[EarlyRead]) -> str:
    return w.listed([str(read.months_on_book) for read in reads]) + " months"


def _worse(read: EarlyRead, terms: Terms, word: str) -> str:
    gini, rate, parts = read.gini, read.bad_rate, []
    if gini.word == word:
        parts.append(f"Gini is {w.percent(gini.gini)} against {w.percent(gini.development_gini)}")
    if rate.word == word:
        parts.append(f"the bad rate is {w.rate(rate.bad_rate)} against {w.rate(rate.development_bad_rate)}")
    return (
        f"Early read at {_ages([read])} {terms.on_book} (cohorts of {w.period(read.cohorts)}): "
        f"{' and '.join(parts)} for development at the same age."
    )


def expected_gini_sentence(expected: ExpectedGini, terms: Terms) -> str:
    """Never a comfort: it takes the PDs to be right, which is the very thing in question."""
    if expected.now is None:
        return ""
    mix = "the latest cohort's mix" if terms.is_behavioural else f"the newest {terms.accounts}' mix"
    text = f"If the PDs were right, {mix} would give a Gini of {w.percent(expected.now)}"
    if expected.development is not None:
        text += f", and the development mix {w.percent(expected.development)}"
    return (
        f"{text}. This is not a forecast, and no evidence that the model works: "
        "it cannot see a change in how borrowers behave."
    )


def findings(found: EarlyWarningResult, context: ReportContext) -> Iterator[Finding]:
    if found.status in ALARMS:
        yield Finding(found.status, sentence(found, context.terms))
    elif any(test.inconclusive for test in found.tests):
        yield Finding.inconclusive(sentence(found, context.terms))


def likely_causes(found: EarlyWarningResult, context: ReportContext) -> Iterator[LikelyCause]:
    for gini in (read.gini for read in found.reads if read.gini.status in ALARMS):
        if gini.gini is not None and gini.gini_high is not None and gini.gini_high < 0:
            yield backwards(gini.gini, gini.development_gini, context, ("early_warning", "stability"))


def causes(found: EarlyWarningResult, context: ReportContext) -> Iterator[Cause]:
    terms = context.terms
    risen = [read for read in found.reads if read.bad_rate.status in ALARMS]
    fallen = [read for read in found.reads if read.gini.status in ALARMS]
    recent = f"recently scored {terms.accounts}" if terms.is_behavioural else f"recent {terms.accounts}"
    review = "how the book is being managed" if terms.is_behavioural else "recent lending"
    signs = (("a higher bad rate", risen), ("a lower Gini", fallen))
    if worse := [f"{words} at {_ages(reads)} {terms.on_book}" for words, reads in signs if reads]:
        yield Cause(
            status="amber",
            priority=Priority.RECENT_LENDING,
            conclusion="early bad rates have risen" if risen else f"the model ranks {recent} less well",
            sentence=f"Against development, {recent} show {', and '.join(worse)}.",
            action=f"Review {review} and how the score ranks it, without waiting for these "
            f"{'cohorts' if terms.is_behavioural else terms.accounts} to mature.",
        )


def gini_chart(reads: list[EarlyRead]) -> Markup:
    ginis = {w.count(read.months_on_book, "month"): read.gini for read in reads}
    rows = [
        Dots(age, each.word, each.development_gini, each.gini, (each.gini_low, each.gini_high))
        for age, each in ginis.items()
    ]
    return paired_dots(rows, w.percent, "Early Gini")


def bad_rate_chart(reads: list[EarlyRead]) -> Markup:
    rates = {w.count(read.months_on_book, "month"): read.bad_rate for read in reads}
    rows = [Dots(age, each.word, each.development_bad_rate, each.bad_rate) for age, each in rates.items()]
    return paired_dots(rows, w.rate, "Early bad rate")


def _curves(vintage: Vintages) -> list[VintageCurve]:
    """The latest cohorts that have been on the book for a month or more."""
    return [each for each in vintage.cohorts if known(*each.bad_rates[1:])][-MAX_VINTAGES:]


def _oldest_age(vintage: Vintages) -> int:
    return max(map(len, [vintage.development or [], *(each.bad_rates for each in vintage.cohorts)])) - 1


def vintage_ages(vintage: Vintages) -> list[int]:
    """A few evenly spaced ages, ending with the oldest."""
    last = _oldest_age(vintage)
    step = next((step for step in (1, 3, 6) if last / step <= MAX_AGES), 12 * math.ceil(last / 72))
    return [*range(step, last, step), last]


def vintage_rows(vintage: Vintages) -> list[VintageCurve]:
    """Evenly spaced cohorts that have reached the first age shown, ending with the latest."""
    reached = [each for each in _curves(vintage) if len(each.bad_rates) > vintage_ages(vintage)[0]]
    return reached[:: -(math.ceil(len(reached) / MAX_VINTAGE_ROWS) or 1)][::-1]


def vintage_chart(vintage: Vintages, terms: Terms) -> Markup:
    """One line a cohort, darker for the newer. Empty if no cohort has a month on book."""
    if not (cohorts := _curves(vintage)):
        return Markup()
    development = vintage.development or []
    rates = known(*development, *(rate for each in cohorts for rate in each.bad_rates))
    ticks = tuple((age, str(age)) for age in (0, *vintage_ages(vintage)))
    plot = Plot(Axis(0, _oldest_age(vintage), ticks), Axis.covering(rates))
    plot.axes()

    def draw(curve: list[float | None], style: str) -> None:
        plot.line([(age, rate) for age, rate in enumerate(curve) if rate is not None], style)

    keys, size = [], math.ceil(len(cohorts) / 3)
    thirds = [cohorts[start : start + size] for start in range(0, len(cohorts), size)]
    for third, shade in zip(thirds, ("older", "between", "newer")[-len(thirds) :], strict=True):
        for each in third:
            draw(each.bad_rates, f"vintage {shade}")
        ends = dict.fromkeys(w.short_month(each.cohort) for each in (third[0], third[-1]))
        keys.append((f"vintage {shade}", " to ".join(ends)))
    if development:
        draw(development, "baseline")
        keys.append(("baseline", "Development"))
    return legend(keys) + xy_chart(
        plot, "Cumulative bad rate of each cohort.", terms.months_on_book.capitalize()
    )


def rolls_chart(rolls: RollRates) -> Markup:
    """The share of each bucket that is now in a worse one. Leaving the book is not counted as worse."""
    shares = {
        row.bucket: sum(row.shares[rolls.buckets.index(row.bucket) + 1 : -1])
        for row in rolls.rows
        if row.accounts and row.bucket in rolls.buckets[:-2]
    }
    rows = [(bucket.capitalize(), share, w.share(share), "now") for bucket, share in shares.items()]
    return bars(rows, "Share of each bucket that rolled to a worse one.") if rows else Markup()


def tables(found: EarlyWarningResult, context: ReportContext) -> Iterator[Table]:
    sample = "months_on_book cohorts accounts bads"
    rows = [cells(read, read.gini, cohorts=span_cell(read.cohorts)) for read in found.reads]
    keys = f"{sample} {GINI} development_gini {JUDGED}"
    yield Table("Early Gini", "Early Gini, before the window closes", keys, rows)
    rows = [cells(read, read.bad_rate, cohorts=span_cell(read.cohorts)) for read in found.reads]
    keys = f"{sample} bad_rate development_bad_rate {JUDGED}"
    yield Table("Early bad rate", "Early bad rate, before the window closes", keys, rows)

    rows = [
        cells(
            expected_gini=found.expected_gini.now, development_expected_gini=found.expected_gini.development
        )
    ]
    title = "The Gini that each mix of PDs would give if the PDs were right"
    yield Table("Expected Gini", title, "expected_gini development_expected_gini", rows)

    vintage = found.vintage
    ages = [Column(f"age {age}", f"Month {age}", PERCENT) for age in range(_oldest_age(vintage) + 1)]
    rows = [cells(cohort="Development", **across(ages, vintage.development))] if vintage.development else []
    rows += [cells(each, **across(ages, each.bad_rates)) for each in vintage.cohorts]
    title = f"Cumulative bad rate by {context.terms.months_on_book}"
    yield Table("Vintage", title, "cohort accounts", rows, more=ages)

    rolls, months = found.roll_rates, span_cell(found.roll_rates.months)
    rows = [
        cells(
            months=months,
            from_bucket=row.bucket,
            from_accounts=row.accounts,
            to_bucket=to,
            accounts=count,
            share=share,
        )
        for row in rolls.rows
        for to, count, share in zip(rolls.buckets, row.counts, row.shares, strict=True)
    ]
    keys = "months from_bucket from_accounts to_bucket accounts share"
    yield Table(
        "Roll rates", "Moves between arrears buckets in a month", keys, rows, rolls.reason, counts_loans=True
    )
