from dataclasses import replace

from monitoring.checks.colours import Significance
from monitoring.checks.leakage.result import LeakageResult
from monitoring.settings import Policy


def judge(found: LeakageResult, significance: Significance, policy: Policy) -> LeakageResult:
    """On the estimate alone, like the floor."""
    return replace(found, status="amber" if found.is_above else "green")
