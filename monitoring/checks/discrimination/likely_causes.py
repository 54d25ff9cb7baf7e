"""Why a Gini may be low though the model is sound."""

from collections.abc import Iterator

from monitoring.checks.colours import ALARMS
from monitoring.checks.discrimination.judge import is_material_fall
from monitoring.checks.discrimination.result import DiscriminationResult, Leavers
from monitoring.checks.findings import LikelyCause, ReportContext
from monitoring.checks.stability.likely_causes import feed_cause
from monitoring.rendering import wording as w

OUTCOME_CHECKS = ("discrimination", "calibration", "early_warning", "segments")


def of_ranking(found: DiscriminationResult, context: ReportContext) -> Iterator[LikelyCause]:
    if found.leavers:
        yield from _leavers(found, found.leavers, context)
    if found.status not in ALARMS:
        return
    if found.gini is not None and found.gini_high is not None and found.gini_high < 0:
        yield backwards(found.gini, found.development_gini, context, OUTCOME_CHECKS)
    for name, fault in found.faults.items():
        # Only one that ranked can have cost the model its ranking.
        if context.month and found.information_value[name].reading in ("weaker", "stopped", "reversed"):
            yield feed_cause(name, fault, f"{context.terms.accounts} judged", OUTCOME_CHECKS)


def _leavers(found: DiscriminationResult, leavers: Leavers, context: ReportContext) -> Iterator[LikelyCause]:
    """Counted as goods, they thin the bad rate. They account for a low Gini only if it is sound without them."""
    without = leavers.gini_without
    is_sound = (
        without is not None
        and without >= found.floor
        and not is_material_fall(without, found.development_gini)
    )
    explains = ("discrimination",) * (is_sound and found.status in ALARMS) + (
        "calibration",
    ) * context.has_too_few_bads
    if explains:
        yield LikelyCause(
            subject="leavers",
            explains=explains,
            conclusion=f"so many {context.terms.accounts} left early that the outcomes are in doubt",
            sentence=f"{w.share(leavers.share)} of those judged left before their window closed, and count as goods. "
            f"Without them the bad rate is {w.rate(leavers.bad_rate_without)}, and Gini {w.percent(without)}.",
            action="Check first whether loans were sold, or dropped from the extract.",
        )


def backwards(
    gini: float, development: float | None, context: ReportContext, explains: tuple[str, ...]
) -> LikelyCause:
    """A model that has stopped working has a Gini near zero, and not one that is clearly below it."""
    if development is not None and development > 0:
        conclusion, why = "the score ranks backwards", "Its direction seems to have changed since development"
        action = "Check first whether the score's scale, or the marking of bads, was reversed in the data."
    else:
        conclusion, why = "the score's direction looks wrongly declared", "It ranks backwards"
        action = f"Check {'champion.higher_is' if context.month else '--higher-is'} first."
    return LikelyCause(
        subject="the score's direction",
        explains=explains,
        conclusion=conclusion,
        sentence=f"{why}: read the other way round, its Gini would be {w.percent(-gini)}.",
        action=action,
    )
