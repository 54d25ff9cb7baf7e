"""A card's review in words, and as a sheet."""

from monitoring.challenger.review.result import CardReview
from monitoring.rendering import wording as w
from monitoring.rendering.tables import Table, cells

# A failed feed is a finding if it adds this much to the share accepted, or leaves under this part of it.
MATERIAL_RISE, MATERIAL_REST = 0.1, 0.5


def feeds(review: CardReview) -> list[tuple[str, float, float]]:
    """Each characteristic, the share accepted if it is blank, and the change. The largest rise comes first."""
    if not (found := review.failed_feeds):
        return []
    rows = [(name, share, share - found.accepted) for name, share in found.accepted_if_blank.items()]
    return sorted(rows, key=lambda row: -row[2])


def findings(review: CardReview) -> list[str]:
    """What a reviewer should ask about, in a few words each."""
    named = {
        "a thin bin has the best points of": [
            each.characteristic
            for each in review.thin_bins or []
            if each.points >= each.best_points and not each.backed
        ],
        "the points are flat in": review.flat,
        "a missing value has the best points of": review.best_if_missing,
        "the trend turns in": [each.characteristic for each in review.turns or []],
        "the sign differs from the champion's in": review.opposite_signs,
        f"acceptances would rise by {100 * MATERIAL_RISE:.0f} percentage points or more on a failed feed of": [
            name for name, _, change in feeds(review) if change >= MATERIAL_RISE
        ],
        "acceptances would more than halve on a failed feed of": [
            name for name, share, change in feeds(review) if share < MATERIAL_REST * (share - change)
        ],
    }
    return [f"{words} {names(each)}" for words, each in named.items() if each]


def lead(review: CardReview) -> str:
    found = findings(review)
    return f"To question: {'; '.join(found)}." if found else "The checks below found nothing to question."


def table(review: CardReview) -> Table:
    rows = [cells(each, subject="Thin bin") for each in review.thin_bins or []]
    rows += [cells(each, subject="Peak" if each.is_highest else "Trough") for each in review.turns or []]
    named = {
        "Sign differs from the champion's": review.opposite_signs,
        "Missing has the best points": review.best_if_missing,
        "Flat points": review.flat,
    }
    rows += [
        cells(subject=words, characteristic=name) for words, each in named.items() for name in each or []
    ]
    rows += [
        cells(
            subject="Failed feed",
            characteristic=name,
            usual_accept_rate=share - change,
            blank_accept_rate=share,
        )
        for name, share, change in feeds(review)
    ]
    figures = ("bin", "accounts", "bads", "points", "best_points", "usual_accept_rate", "blank_accept_rate")
    keys = " ".join(
        ["subject", "characteristic", *(key for key in figures if any(key in row for row in rows))]
    )
    rows = [dict.fromkeys(figures) | dict(row) for row in rows]
    return Table("Challenger review", "The review of the challenger's card", keys, rows, "Nothing was found.")


def names(characteristics: list[str]) -> str:
    return w.listed([w.one_line(name, 40) for name in dict.fromkeys(characteristics)], w.MAX_NAMED)
