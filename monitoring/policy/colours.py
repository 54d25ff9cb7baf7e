"""Colours. Each needs a change that is both significant and material, except the Gini floor."""

from collections.abc import Iterable

from monitoring.results import Figures
from monitoring.settings import Policy
from monitoring.stats.significance import holm

# Gini is materially down when it has lost more than this share of its development value.
MATERIAL_FALL = 0.2


def judge(figures: Figures, policy: Policy) -> Figures:
    """Give each check its `status`, and the whole its own. Each family of checks gets half of alpha."""
    stability, ranking = figures["stability"], figures["discrimination"]
    _judge_stability(stability, policy)
    _judge_gini(ranking, policy)
    status = worst([stability["status"], ranking["status"]])
    if status == "green" and ranking["status"] == "grey":
        status = "grey"
    return {"status": status} | figures | {"warnings": figures["warnings"] + _doubts(ranking, policy)}


def worst(statuses: Iterable[str]) -> str:
    """Grey only where nothing could be judged."""
    return max(statuses, key=("grey", "green", "amber", "red").index, default="grey")


def at_most_amber(status: str) -> str:
    return "amber" if status == "red" else status


def _mark_significant(checks: list[Figures], tested: list[Figures], alpha: float) -> None:
    significant = holm({i: check["p_value"] for i, check in enumerate(tested)}, alpha)
    for check in checks:
        check["significant"] = False
    for i in significant:
        tested[i]["significant"] = True


def _judge_stability(stability: Figures, policy: Policy) -> None:
    characteristics = list(stability["characteristics"].values())
    checks = [stability["score"], *characteristics]
    _mark_significant(checks, [check for check in checks if check["psi"] is not None], policy.alpha / 2)
    for check in checks:
        if check["psi"] is None:
            check["status"] = "grey"
        elif check["significant"] and check["psi"] > policy.psi_amber:
            check["status"] = "red" if check["psi"] > policy.psi_red else "amber"
        else:
            check["status"] = "green"
    capped = [at_most_amber(check["status"]) for check in characteristics]
    stability["status"] = worst([stability["score"]["status"], *capped])


def _judge_gini(ranking: Figures, policy: Policy) -> None:
    is_tested = ranking["p_value"] is not None and not ranking["overlaps_development"]
    _mark_significant([ranking], [ranking] if is_tested else [], policy.alpha / 2)
    if ranking["gini"] is None:
        ranking["status"] = "grey"
    elif ranking["gini"] < policy.gini_floor:
        ranking["status"] = "red"
    elif ranking["significant"] and ranking["gini"] < (1 - MATERIAL_FALL) * ranking["development_gini"]:
        ranking["status"] = "amber"
    else:
        ranking["status"] = "green"


def _doubts(ranking: Figures, policy: Policy) -> list[str]:
    """A warning where the unknown outcomes could take Gini across the floor or out of its interval."""
    if not ranking["gini_if_unknown"]:
        return []
    could_move = any(
        (gini < policy.gini_floor) != (ranking["gini"] < policy.gini_floor)
        or not ranking["gini_low"] <= gini <= ranking["gini_high"]
        for gini in ranking["gini_if_unknown"].values()
    )
    sentence = (
        f"Unknown outcomes ({ranking['unknown']:,}) could move the result: Gini would be "
        f"{ranking['gini_if_unknown']['bad']:.2%} if all were bad, and "
        f"{ranking['gini_if_unknown']['good']:.2%} if all were good."
    )
    return [sentence] if could_move else []
