"""The checks that can colour a month besides Gini: what each means, and what to do about it."""

from collections.abc import Iterator
from dataclasses import dataclass

from monitoring.rendering import wording as w
from monitoring.reports import findings as say
from monitoring.reports.outcome_findings import rate
from monitoring.reports.selection import ALARMS, moved_characteristics
from monitoring.reports.terms import terms
from monitoring.results import Figures


@dataclass(frozen=True)
class Cause:
    # The colour that it gives the month, which may be milder than its own.
    status: str
    conclusion: str
    sentence: str
    action: str


def causes(result: Figures) -> list[Cause]:
    """Red before amber; within a colour, the whole book before its parts."""
    checks = (_calibration, _score, _early_reads, _characteristics, _grades, _segments, _protected_groups)
    found = [cause for check in checks for cause in check(result)]
    return sorted(found, key=lambda cause: ALARMS.index(cause.status))


def _overall(result: Figures) -> Figures | None:
    """The overall calibration, if it is amber or red."""
    overall = result["calibration"] and result["calibration"]["overall"]
    return overall if overall and overall["status"] in ALARMS else None


def _calibration(result: Figures) -> Iterator[Cause]:
    if overall := _overall(result):
        too_low = overall["bad_rate"] > overall["mean_pd"]
        yield Cause(
            overall["status"],
            f"the PDs {'understate' if too_low else 'overstate'} the risk",
            f"The bad rate is {rate(overall['bad_rate'])}, against a mean probability of default (PD) "
            f"of {rate(overall['mean_pd'])}.",
            "Recalibrate the PDs, and review the prices, provisions and cut-offs that rely on them.",
        )


def _score(result: Figures) -> Iterator[Cause]:
    score = result["stability"]["score"]
    if score and score["status"] in ALARMS:
        yield Cause(
            score["status"],
            "the population has shifted",
            say.score_sentence(result),
            "Find out what moved the scores, and check that the cut-offs still suit "
            f"these {terms(result).accounts}.",
        )


def _early_reads(result: Figures) -> Iterator[Cause]:
    reads = result["early_warning"]["reads"] if result["early_warning"] else []
    ages = {
        key: [str(read["months_on_book"]) for read in reads if read[key]["status"] in ALARMS]
        for key in ("bad_rate", "gini")
    }
    said = terms(result)
    recent = f"recently scored {said.accounts}" if said.is_behavioural else f"recent {said.accounts}"
    review = "how the book is being managed" if said.is_behavioural else "recent lending"
    worse = [
        f"{words} at {w.listed(ages[key])} {said.months_on_book}"
        for key, words in (("bad_rate", "a higher bad rate"), ("gini", "a lower Gini"))
        if ages[key]
    ]
    if worse:
        yield Cause(
            "amber",
            "early bad rates have risen" if ages["bad_rate"] else f"the model ranks {recent} less well",
            f"Against development, {recent} show {', and '.join(worse)}.",
            f"Review {review} and how the score ranks it, without waiting for these "
            f"{'cohorts' if said.is_behavioural else said.accounts} to mature.",
        )


def _characteristics(result: Figures) -> Iterator[Cause]:
    if moved := moved_characteristics(result):
        names = w.listed([w.one_line(each["name"], 60) for each in moved])
        score_moved = any(_score(result))
        yield Cause(
            "amber",
            f"{_some(len(moved), 'characteristic')} {'has' if len(moved) == 1 else 'have'} shifted",
            say.characteristics_sentence(result),
            ""
            if score_moved
            else f"Check whether the shift in {names} comes from the business or from the data feed.",
        )


def _grades(result: Figures) -> Iterator[Cause]:
    grades = result["calibration"]["grades"] if result["calibration"] else []
    off = [w.one_line(w.bin_name(each["grade"]), 60) for each in grades if each["status"] in ALARMS]
    if off and not _overall(result):
        yield Cause(
            "amber",
            f"the PDs are off in {_some(len(off), 'grade')}",
            f"The bad rate is out of line with the PD in {_some(len(off), 'grade')}: {w.listed(off)}.",
            f"Review the PDs of {'that grade' if len(off) == 1 else 'those grades'}, "
            "and recalibrate if the gap lasts.",
        )


def _segments(result: Figures) -> Iterator[Cause]:
    return _groups(result["segments"], "segment", "Check whether the score still suits {}.")


def _protected_groups(result: Figures) -> Iterator[Cause]:
    """They call for action, but do not colour the month, so they come last and never give the headline."""
    return _groups(result["fairness"], "protected group", "Review how the score treats {}.")


def _groups(columns: Figures, noun: str, action: str) -> Iterator[Cause]:
    flagged = [
        (name, each) for name, groups in columns.items() for each in groups if each["status"] in ALARMS
    ]
    if not flagged:
        return
    names = w.listed([f"{w.one_line(name, 40)} = {w.one_line(each['group'], 40)}" for name, each in flagged])
    faults = [
        words
        for key, words in (
            ("discrimination", "Gini is too low"),
            ("calibration", "the PDs are off"),
            ("stability", "the scores have shifted"),
        )
        if any(each[key] and each[key]["status"] in ALARMS for _, each in flagged)
    ]
    one = len(flagged) == 1
    yield Cause(
        "amber",
        f"{_some(len(flagged), noun)} {'needs' if one else 'need'} review",
        f"For {names}, {(' and ' if one else ' or ').join(faults)}.",
        action.format(f"that {noun}" if one else f"those {noun}s"),
    )


def _some(number: int, noun: str) -> str:
    return f"one {noun}" if number == 1 else w.count(number, noun)
