"""What to do with a challenger. The machine recommends; a named person decides."""

from dataclasses import dataclass

from monitoring.challenger.result import Criteria
from monitoring.checks.colours import ALARMS
from monitoring.checks.discrimination.paired import PairedTest
from monitoring.results import Status
from monitoring.settings import Policy
from monitoring.warehouse.ledger import Recommendation


@dataclass(frozen=True)
class Advice:
    criteria: Criteria
    recommendation: Recommendation
    reason: str


def criteria_of(test: PairedTest, policy: Policy) -> Criteria:
    return Criteria(
        gain=test.gain >= policy.min_gain,
        significant=test.p_value <= policy.alpha,
        floor=test.challenger_gini >= policy.gini_floor,
    )


def recommend(test: PairedTest, champion_calibration: Status, policy: Policy) -> Advice:
    """From the hold-out test, and the colour of the champion's PDs on the hold-out."""
    criteria, floor = criteria_of(test, policy), f"{policy.gini_floor * 100:g}% floor"
    if criteria.gain and criteria.significant and criteria.floor:
        reason = f"The challenger ranks significantly and materially better, and reaches the {floor}."
        return Advice(criteria, "promote", reason)
    if max(test.champion_gini, test.challenger_gini) < policy.gini_floor:
        reason = f"Neither model reaches the {floor} on the hold-out."
    elif test.gain <= 0:
        reason = "The challenger ranks no better than the champion."
    elif not criteria.gain:
        reason = (
            f"The gain is less than the {policy.min_gain * 100:g} points of Gini that a change must bring."
        )
    else:
        reason = "The gain could be chance: the paired test does not pass."
    if test.champion_gini >= policy.gini_floor and champion_calibration in ALARMS:
        return Advice(
            criteria, "recalibrate", f"{reason} The champion ranks well enough, but its PDs are off."
        )
    return Advice(criteria, "keep", reason)
