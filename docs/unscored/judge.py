from monitoring.checks.colours import Significance
from monitoring.checks.unscored.result import UnscoredResult
from monitoring.settings import Policy

MATERIAL_RISE = 0.01


def judge(found: UnscoredResult, significance: Significance, policy: Policy) -> UnscoredResult:
    if found.share is None or found.development_share is None:
        return found
    is_material = found.share - found.development_share > MATERIAL_RISE
    return significance.colour(found, "amber" if is_material else None)
