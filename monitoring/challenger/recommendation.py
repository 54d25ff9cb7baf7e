"""What to do with a challenger. The machine recommends; a named person decides."""

from dataclasses import dataclass, replace

from monitoring.challenger.result import Criteria, FoldRetest, NoFoldRetest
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


def recommend(
    test: PairedTest,
    champion_calibration: Status,
    policy: Policy,
    *,
    challenger_has_ceiling: bool = False,
    champion_has_ceiling: bool = False,
    in_folds: FoldRetest | NoFoldRetest | None = None,
) -> Advice:
    """From the hold-out test, and the colour of the champion's PDs on the hold-out."""
    floor, ceiling = f"{policy.gini_floor * 100:g}% floor", f"{policy.ceiling_in_force * 100:g}% ceiling"
    criteria = replace(
        criteria_of(test, policy),
        ceiling=test.challenger_gini <= policy.ceiling_in_force if challenger_has_ceiling else None,
        # Most often a retest cannot be made because nothing predicts once some borrowers are left out.
        folds=bool(in_folds.holds) if in_folds else None,
    )
    if criteria.are_met:
        reason = f"The challenger ranks significantly and materially better, and reaches the {floor}."
        return Advice(criteria, "promote", reason)
    if criteria.ceiling is False:
        reason = (
            f"The challenger's Gini is above the {ceiling}, so it may be reading facts from after scoring."
        )
    elif max(test.champion_gini, test.challenger_gini) < policy.gini_floor:
        reason = f"Neither model reaches the {floor} on the hold-out."
    elif test.gain <= 0:
        reason = "The challenger ranks no better than the champion."
    elif not criteria.gain:
        reason = (
            f"The gain is less than the {policy.min_gain * 100:g} points of Gini that a change must bring."
        )
    elif not criteria.significant:
        reason = "The gain could be chance: the paired test does not pass."
    elif isinstance(in_folds, NoFoldRetest):
        reason = "The gain could not be retested by folds, so it may come from defaults seen in training."
    else:
        reason = "The gain fades in the retest by folds, so it may come from defaults seen in training."
    if champion_has_ceiling and test.champion_gini > policy.ceiling_in_force:
        # Recalibrated, it would be above the ceiling too.
        reason += f" The champion's Gini is above the {ceiling}, so this test may flatter it."
    elif test.champion_gini >= policy.gini_floor and champion_calibration in ALARMS:
        return Advice(
            criteria, "recalibrate", f"{reason} The champion ranks well enough, but its PDs are off."
        )
    return Advice(criteria, "keep", reason)
