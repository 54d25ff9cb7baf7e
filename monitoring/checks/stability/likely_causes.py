"""A broken feed in words, for the first screen."""

from collections.abc import Iterator

from monitoring.checks.colours import ALARMS
from monitoring.checks.findings import LikelyCause, ReportContext
from monitoring.checks.stability.faults import FeedFault
from monitoring.checks.stability.result import StabilityResult
from monitoring.models.binning.thin import ENOUGH_ACCOUNTS
from monitoring.rendering import wording as w
from monitoring.settings import Policy


def of_newest(found: StabilityResult, context: ReportContext) -> Iterator[LikelyCause]:
    """Unmatched values do harm whatever the PSI. Any other sign counts only where the shift is an alarm."""
    among = context.terms.new_accounts if context.month else "current accounts"
    faults = [
        (name, each, each.fault)
        for name, each in found.characteristics.items()
        if each.fault and (each.status in ALARMS or each.fault.kind == "unmatched")
    ]
    for name, _, fault in sorted(faults, key=lambda each: (not each[1].in_model, -each[2].share)):
        yield feed_cause(name, fault, among, ("stability",) if found.accounts_for_alarm(name) else ())
    own, is_explained = found.score.fault, any(found.accounts_for_alarm(name) for name, _, _ in faults)
    # A score that is added up from points can pile up at one end, but has no feed of its own.
    if own and found.score.status in ALARMS and not is_explained and not found.has_points:
        yield feed_cause("the score", own, among, ("stability",))


def feed_cause(name: str, fault: FeedFault, among: str, explains: tuple[str, ...]) -> LikelyCause:
    column = w.one_line(name, 60)
    shares = f"{w.share(fault.share)}, against {w.share(fault.development_share)} at development"
    touched = f"{fault.accounts:,} {among} ({shares})"
    conclusion, sentence, doubt = {
        "unmatched": (
            f"values of {column} match no bin of the scorecard",
            f"For {touched}, {column} matches no bin, so they get its lowest points.",
            "codes were renamed or added",
        ),
        "missing": (
            f"{column} has gone missing",
            f"For {touched}, {column} is missing or a special code.",
            "its feed has failed",
        ),
        "new_values": (
            f"{column} has new values",
            f"For {touched}, {column} has a value that is new or has no bin of its own.",
            "codes were renamed or added",
        ),
        "rescaled": (
            f"{column} has left its usual range, as if rescaled",
            f"For {touched}, {column} falls in one bin at the end of its range.",
            "its unit has changed, or a default value has been filled in",
        ),
    }[fault.kind]
    return LikelyCause(
        subject=name,
        explains=explains,
        conclusion=conclusion,
        sentence=sentence,
        action=f"Check {column} first: ask whether {doubt}, and if the file is wrong, ingest a corrected one.",
    )


def warnings(found: StabilityResult, policy: Policy) -> Iterator[str]:
    """A card from the first release, or from elsewhere, may reward a blank on next to no evidence."""
    for name, shift in found.characteristics.items():
        if shift.rewarded_blanks is not None and shift.rewarded_blanks < ENOUGH_ACCOUNTS:
            few = f"only {shift.rewarded_blanks:,}" if shift.rewarded_blanks else "none"
            yield (
                f"A missing {w.one_line(name, 60)} gets its best points, though {few} in the development sample "
                "lacked it. A failed feed would raise every score: see the review in the model's document."
            )
