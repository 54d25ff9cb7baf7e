"""An early read is not a final outcome, so it is never red."""

from dataclasses import replace

from monitoring.checks.colours import Family, Significance, Tested, combined
from monitoring.checks.discrimination.judge import fall_colour
from monitoring.checks.early_warning.result import EarlyBadRate, EarlyWarningResult
from monitoring.settings import Policy


def tests(found: EarlyWarningResult) -> list[tuple[Family, Tested]]:
    return [("whole book", each) for each in found.tests]


def judge(found: EarlyWarningResult, significance: Significance, policy: Policy) -> EarlyWarningResult:
    reads = []
    for read in found.reads:
        gini = significance.colour(read.gini, fall_colour(read.gini.gini, read.gini.development_gini))
        rate = significance.colour(
            read.bad_rate, "amber" if is_material_rise(read.bad_rate, policy) else None
        )
        if rate.bad_rate == rate.development_bad_rate == 0 and rate.status == "green":
            # The definition of bad, or estimated dates of default, may not allow one so soon.
            rate = replace(rate, status="grey", reason="there are no bads at this age, now or at development")
        reads.append(replace(read, gini=gini, bad_rate=rate, status=combined([gini, rate])))
    found = replace(found, reads=reads)
    return replace(found, status=combined(found.tests))


def is_material_rise(read: EarlyBadRate, policy: Policy) -> bool:
    if read.bad_rate is None or read.development_bad_rate is None:
        return False
    return read.bad_rate > (1 + policy.calibration_tolerance) * read.development_bad_rate
