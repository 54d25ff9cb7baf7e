"""Findings on calibration, concentration, early reads, segments and fairness, in words."""

from monitoring.rendering import wording as w
from monitoring.reports.finding import Finding
from monitoring.reports.findings import policy, psi_text
from monitoring.reports.selection import ALARMS
from monitoring.reports.terms import terms
from monitoring.results import Figures

WORST_FIRST = ("red", "amber", "grey", "green")
GROUP_CHECKS = ("discrimination", "calibration", "stability")
MAX_COLUMNS = 6
MAX_GROUPS = 12


def findings(result: Figures) -> list[Finding]:
    """The worst first, and within a colour in the order of the sections."""
    found = []
    if calibration := result.get("calibration"):
        found.append(Finding(calibration["status"], calibration_sentence(result)))
    if (early := result.get("early_warning")) and early["reads"]:
        found.append(Finding(early["status"], early_sentence(result)))
    if result.get("segments"):
        found.append(Finding(groups_status(result["segments"]), segments_sentence(result)))
    # Passing these checks does not show that a score is fair, so only an alarm is a finding.
    if result.get("fairness") and groups_status(result["fairness"]) in ALARMS:
        found.append(Finding("amber", fairness_sentence(result)))
    return sorted(found, key=lambda finding: WORST_FIRST.index(finding.status))


def rate(value: float | None) -> str:
    """A bad rate or a PD. Small ones get another digit."""
    if value and value < 0.00005:
        return "<0.01%"
    return w.percent(value, places=4 if value and value < 0.01 else 3)


def ratio(result: Figures, value: float | None) -> str:
    """Actual over expected, with the digits that show its side of the tolerance."""
    tolerance = policy(result)["calibration_tolerance"]
    return w.decimal(value, 1 - tolerance, 1 + tolerance, places=2)


def score(value: float | None) -> str:
    """A mean score, which may be a PD."""
    return w.decimal(value, places=4 if value is not None and abs(value) < 1 else 1)


def calibration_sentence(result: Figures) -> str:
    found = result["calibration"]
    overall = found["overall"]
    if not overall or overall["status"] == "grey":
        reason = found["reason"] or (overall and overall["reason"])
        return f"Calibration cannot be judged. {w.sentence(reason)}".strip()
    times = overall["actual_over_expected"]
    figures = (
        f"the bad rate is {rate(overall['bad_rate'])} against a mean PD of {rate(overall['mean_pd'])}, "
        f"or {ratio(result, times)} times what was expected"
    )
    off = sum(grade["status"] in ALARMS for grade in found["grades"])
    grades = f"The PDs are off in {off:,} of {w.count(len(found['grades']), 'grade')}." if off else ""
    if overall["status"] in ALARMS:
        side = "low" if overall["bad_rate"] > overall["mean_pd"] else "high"
        limit = ", and beyond the 99.9% limit" if overall["status"] == "red" else ""
        return f"The PDs are too {side}: {figures}{limit}. {grades}".strip()
    if _is_tolerated(result, overall):
        return f"{grades} Overall, {figures}." if off else f"The PDs hold overall: {figures}."
    return f"{grades} Overall, {figures}; with correlated defaults, that gap is not significant.".strip()


def _is_tolerated(result: Figures, check: Figures) -> bool:
    allowed = policy(result)["calibration_tolerance"] * check["mean_pd"]
    return abs(check["bad_rate"] - check["mean_pd"]) <= allowed


def tolerance_caveat(result: Figures, checks: list[Figures | None]) -> str:
    """Why a grade or group can be green with far more bads, or fewer, than expected."""
    if all(_is_tolerated(result, check) for check in checks if check and check["status"] == "green"):
        return ""
    return (
        f"A green ratio more than {w.exact_percent(policy(result)['calibration_tolerance'])} from 1 is not shown "
        "to be right: the gap is not significant, allowing for correlated defaults and the number of tests."
    )


def concentration_sentence(result: Figures) -> str:
    found = result["concentration"]
    if found["largest_share"] is None:
        return f"Concentration cannot be measured. {w.sentence(found['reason'])}".strip()
    said = terms(result)
    newest = f"{said.accounts} last scored" if said.is_behavioural else f"newest scored {said.accounts}"
    text = (
        f"The largest of {w.count(found['grades'], 'grade')}, {w.bin_name(found['largest_grade'])}, "
        f"holds {w.share(found['largest_share'])} of the {newest}."
    )
    if found["herfindahl"] is None:
        return f"{text} {w.sentence(found['reason'])}".strip()
    text += f" The Herfindahl index is {w.decimal(found['herfindahl'])}"
    if found["development_herfindahl"] is not None:
        text += f", against {w.decimal(found['development_herfindahl'])} at development"
    return text + "."


def early_sentence(result: Figures) -> str:
    reads, on_book = result["early_warning"]["reads"], terms(result).on_book
    if not reads:
        return "There is no early read: the outcome window is too short for one."
    if alarms := [read for read in reads if read["status"] in ALARMS]:
        *younger, oldest = alarms
        too = f" There is a warning at {_ages(younger)} too." if younger else ""
        return _early_alarm(oldest, on_book) + too
    grey = [read for read in reads if read["status"] == "grey"]
    if len(grey) == len(reads):
        return f"No early read can be judged. {w.sentence(reads[0]['reason'])}".strip()
    judged = [read for read in reads if read["status"] != "grey"]
    text = f"Early reads at {_ages(judged)} {on_book} show no significant and material worsening."
    if grey:
        text += f" Nothing can be judged at {_ages(grey)}."
    if no_gini := [read for read in judged if read["gini"]["status"] == "grey"]:
        text += f" Gini cannot be judged at {_ages(no_gini)}."
    return text


def _ages(reads: list[Figures]) -> str:
    return w.listed([str(read["months_on_book"]) for read in reads]) + " months"


def _early_alarm(read: Figures, on_book: str) -> str:
    gini, bad_rate, parts = read["gini"], read["bad_rate"], []
    if gini["status"] in ALARMS:
        parts.append(f"Gini is {w.percent(gini['gini'])} against {w.percent(gini['development_gini'])}")
    if bad_rate["status"] in ALARMS:
        now, then = rate(bad_rate["bad_rate"]), rate(bad_rate["development_bad_rate"])
        parts.append(f"the bad rate is {now} against {then}")
    return (
        f"Early read at {_ages([read])} {on_book} (cohorts of {w.period(read['cohorts'])}): "
        f"{' and '.join(parts)} for development at the same age."
    )


def expected_gini_sentence(result: Figures) -> str:
    """Never a comfort: it takes the PDs to be right, which is the very thing in question."""
    expected = result["early_warning"]["expected_gini"]
    if not expected or expected["now"] is None:
        return ""
    said = terms(result)
    mix = "the latest cohort's mix" if said.is_behavioural else f"the newest {said.accounts}' mix"
    text = f"If the PDs were right, {mix} would give a Gini of {w.percent(expected['now'])}"
    if expected["development"] is not None:
        text += f", and the development mix {w.percent(expected['development'])}"
    return (
        f"{text}. This is not a forecast, and no evidence that the model works: "
        "it cannot see a change in how borrowers behave."
    )


def groups_status(columns: Figures) -> str:
    """A group's alarm counts as amber at most."""
    statuses = {group["status"] for groups in columns.values() for group in groups}
    return "amber" if statuses & set(ALARMS) else "green" if "green" in statuses else "grey"


def _worst_check(group: Figures) -> tuple[int, str]:
    """The rank of a group's worst alarm, with 0 for red, and the check that raised it."""
    statuses = {check: group[check]["status"] for check in GROUP_CHECKS if group[check]}
    ranks = [(ALARMS.index(s) if s in ALARMS else len(ALARMS), check) for check, s in statuses.items()]
    return min(ranks, key=lambda each: each[0])


def _priority(group: Figures) -> tuple[int, int, int]:
    return _worst_check(group)[0], -group["discrimination"]["accounts"], -group["stability"]["accounts"]


def shown_groups(groups: list[Figures]) -> list[Figures]:
    """Those with an alarm first, then the largest."""
    return sorted(groups, key=_priority)[:MAX_GROUPS]


def shown_columns(columns: Figures) -> list[str]:
    return sorted(columns, key=lambda name: groups_status({name: columns[name]}) != "amber")[:MAX_COLUMNS]


def group_name(group: Figures, most: int = 40) -> str:
    return shortened(w.bin_name(group["group"]), most)


def shortened(name: str, most: int) -> str:
    """Long names often differ only at the end, so the middle is what goes."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def _group_fault(result: Figures, group: Figures) -> str:
    check = _worst_check(group)[1]
    if check == "stability":
        return f"score PSI {psi_text(result, group[check]['psi'])}"
    if check == "calibration":
        return f"{ratio(result, group[check]['actual_over_expected'])} times the expected bads"
    return f"Gini {w.percent(group[check]['gini'], policy(result)['gini_floor'])}"


def _groups_sentence(result: Figures, columns: Figures, noun: str) -> str:
    every = [(name, group) for name, groups in columns.items() for group in groups]
    checks = [group[check] for _, group in every for check in GROUP_CHECKS if group[check]]
    if all(check["status"] == "grey" for check in checks):
        return f"No {noun} can be judged."
    alarms = sorted((each for each in every if each[1]["status"] in ALARMS), key=lambda e: _priority(e[1]))
    if alarms:
        names = [
            f"{w.one_line(name, 40)} “{group_name(group)}” ({_group_fault(result, group)})"
            for name, group in alarms
        ]
        verb = "fails" if len(alarms) == 1 else "fail"
        text = f"{len(alarms):,} of {w.count(len(every), noun)} {verb} a check: {w.listed(names)}."
    else:
        text = f"No {noun} fails a check."
    if grey := sum(group["discrimination"]["status"] == "grey" for _, group in every):
        where = "any" if grey == len(every) else f"{grey:,} of the {len(every):,}"
        text += f" Gini cannot be judged in {where}."
    return text


def floor_caveat(result: Figures, groups: list[Figures]) -> str:
    """Why a group can be green with a Gini below the floor."""
    floor = policy(result)["gini_floor"]
    green = [group for group in groups if group["discrimination"]["status"] == "green"]
    if below := [group_name(group) for group in green if group["discrimination"]["gini"] < floor]:
        return f"Gini is below the floor in {w.listed(below)}, but takes a colour only if its test is significant."
    return ""


def segments_sentence(result: Figures) -> str:
    return _groups_sentence(result, result["segments"], "segment")


def fairness_sentence(result: Figures) -> str:
    text = _groups_sentence(result, result["fairness"], "protected group")
    return f"{text} Protected groups do not colour the month."


def spread_sentence(result: Figures, groups: list[Figures]) -> str:
    """How far apart the groups are that are large enough to judge."""
    parts = []
    for title, check, key, write in (
        ("Mean score", "stability", "mean_score", score),
        ("Gini", "discrimination", "gini", w.percent),
        ("Actual over expected", "calibration", "actual_over_expected", lambda value: ratio(result, value)),
    ):
        judged = [group for group in groups if group[check] and group[check]["status"] != "grey"]
        known = sorted((g[check][key], group_name(g)) for g in judged if g[check][key] is not None)
        if len(known) > 1:
            low, high = (f"{write(value)} ({name})" for value, name in (known[0], known[-1]))
            parts.append(f"{title} runs from {low} to {high}.")
    return " ".join(parts)
