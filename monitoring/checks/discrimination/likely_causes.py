"""Why the judged accounts may mislead: a sound model that fails, or a Gini that flatters."""

from collections.abc import Iterator

from monitoring.checks.colours import ALARMS
from monitoring.checks.discrimination.judge import is_material_fall
from monitoring.checks.discrimination.result import DiscriminationResult, Leavers
from monitoring.checks.findings import RECORDED_LATER, LikelyCause, ReportContext
from monitoring.checks.stability.likely_causes import feed_cause
from monitoring.rendering import wording as w

OUTCOME_CHECKS = ("discrimination", "calibration", "early_warning", "segments")
# Models decay. One that gains this much Gini since development has more likely been given later facts.
MAX_RISE = 0.2


def of_ranking(found: DiscriminationResult, context: ReportContext) -> Iterator[LikelyCause]:
    if found.leavers:
        yield from _leavers(found, found.leavers, context)
    if found.status in ALARMS and found.gini is not None and (found.gini_high or 0) < 0:
        yield backwards(found.gini, found.development_gini, context, OUTCOME_CHECKS)
    if context.month:
        yield from _feeds(found, context)
        yield from _too_good(found, context)


def _feeds(found: DiscriminationResult, context: ReportContext) -> Iterator[LikelyCause]:
    among = f"{context.terms.accounts} judged"
    for name, fault in found.faults.items():
        # Only one that ranked can have cost the model its ranking. Lowest points raise the PDs regardless.
        has_lost = found.information_value[name].reading in ("weaker", "stopped", "reversed")
        if has_lost and found.status in ALARMS:
            yield feed_cause(name, fault, among, OUTCOME_CHECKS)
        elif context.has_too_few_bads if fault.kind == "unmatched" else has_lost and context.are_pds_off:
            yield feed_cause(name, fault, among, ("calibration", "segments"))


def _too_good(found: DiscriminationResult, context: ReportContext) -> Iterator[LikelyCause]:
    """No ceiling colours a lender's own score, but production may have overwritten it since."""
    low, then = found.gini_low, found.development_gini
    if low is None:
        return
    if then is not None and then > 0 and low > then + MAX_RISE:
        why = f"far above its {w.percent(then)} at development"
    elif low > context.policy.ceiling_in_force and not context.terms.is_behavioural:
        why = "more than an honest application score usually reaches"
    else:
        return
    yield LikelyCause(
        subject=RECORDED_LATER,
        explains=(),
        conclusion="Gini may be too good to be true",
        sentence=f"A Gini of {w.percent(found.gini)} is {why}. "
        "The score, or what goes into it, may have been refreshed after defaults were known.",
        action="Check that the files hold the score and its inputs as they were when each account was scored.",
    )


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
