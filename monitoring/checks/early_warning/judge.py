"""An early read is not a final outcome, so it is never red."""

from dataclasses import replace

from monitoring.checks.colours import Family, Significance, Tested, worst
from monitoring.checks.discrimination.judge import fall_status
from monitoring.checks.early_warning.result import EarlyBadRate, EarlyGini, EarlyWarningResult
from monitoring.settings import Policy


def tests(found: EarlyWarningResult) -> list[tuple[Family, Tested]]:
    return [("outcomes", each) for read in found.reads for each in (read.gini, read.bad_rate)]


def judge(found: EarlyWarningResult, significance: Significance, policy: Policy) -> EarlyWarningResult:
    reads = []
    for read in found.reads:
        gini = _gini(read.gini, significance.of(read.gini))
        rate = _bad_rate(read.bad_rate, significance.of(read.bad_rate), policy)
        reads.append(replace(read, gini=gini, bad_rate=rate, status=worst([gini.status, rate.status])))
    return replace(found, reads=reads, status=worst(read.status for read in reads))


def _gini(read: EarlyGini, significant: bool) -> EarlyGini:
    if read.p_value is None:
        return read
    return replace(
        read, significant=significant, status=fall_status(read.gini, read.development_gini, significant)
    )


def _bad_rate(read: EarlyBadRate, significant: bool, policy: Policy) -> EarlyBadRate:
    if read.p_value is None or read.bad_rate is None or read.development_bad_rate is None:
        return read
    is_material = read.bad_rate > (1 + policy.calibration_tolerance) * read.development_bad_rate
    return replace(read, significant=significant, status="amber" if significant and is_material else "green")
