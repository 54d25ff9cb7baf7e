"""What to do with a challenger. The machine recommends; a named person decides."""

from monitoring.results import Figures
from monitoring.settings import Policy


def recommend(test: Figures, champion_calibration: str, policy: Policy) -> Figures:
    """From the hold-out test, and the colour of the champion's PDs on the hold-out."""
    criteria = {
        "gain": test["gain"] >= policy.min_gain,
        "significant": test["p_value"] <= policy.alpha,
        "floor": test["challenger_gini"] >= policy.gini_floor,
    }
    recommendation = "promote" if all(criteria.values()) else "keep"
    reason = _reason(test, criteria, policy)
    if (
        recommendation == "keep"
        and test["champion_gini"] >= policy.gini_floor
        and champion_calibration in ("amber", "red")
    ):
        recommendation = "recalibrate"
        reason += " The champion ranks well enough, but its PDs are off."
    return {"criteria": criteria, "recommendation": recommendation, "reason": reason}


def gain_holds(test: Figures, policy: Policy) -> bool | None:
    """Whether a second test finds the gain material and significant too. None if it could not be made."""
    return None if test["reason"] else test["gain"] >= policy.min_gain and test["p_value"] <= policy.alpha


def _reason(test: Figures, criteria: dict[str, bool], policy: Policy) -> str:
    floor = f"{policy.gini_floor * 100:g}% floor"
    if all(criteria.values()):
        return f"The challenger ranks significantly and materially better, and reaches the {floor}."
    if max(test["champion_gini"], test["challenger_gini"]) < policy.gini_floor:
        return f"Neither model reaches the {floor} on the hold-out."
    if test["gain"] <= 0:
        return "The challenger ranks no better than the champion."
    if not criteria["gain"]:
        return f"The gain is less than the {policy.min_gain * 100:g} points of Gini that a change must bring."
    return "The gain could be chance: the paired test does not pass."
