"""Ranked counts with their ROC curve, whose points are taken from every distinct score."""

from collections.abc import Iterator

from monitoring.portfolio.samples.pages import Pages
from monitoring.stats.discrimination import Curve, Floats, ScoreCounts, roc_curve, thinned_roc
from monitoring.stats.sorting import Tally, as_counts, merge_goods, side_by_side


def roc_of_counts(counts: ScoreCounts) -> tuple[ScoreCounts, Curve]:
    """`counts` has a cell for each distinct score and outcome."""
    return counts, roc_curve(counts) if _has_curve(counts) else []


def roc_of_tallies(goods: Tally, bads: Tally) -> tuple[ScoreCounts, Curve]:
    counts = as_counts([merge_goods(goods, bads)], [bads])
    if not _has_curve(counts):
        return counts, []
    good_weight, bad_weight = side_by_side(goods, bads)
    return counts, thinned_roc([(good_weight[::-1] / good_weight.sum(), bad_weight[::-1] / bad_weight.sum())])


def roc_of_pages(pages: Pages) -> tuple[ScoreCounts, Curve]:
    """`pages` has the rows of score_steps.sql."""
    all_goods, all_bads = pages.totals("good_weight", "bad_weight")
    goods: list[Tally] = []
    bads: list[Tally] = []

    def shares() -> Iterator[tuple[Floats, Floats]]:
        for page in pages:
            good, bad = (
                Tally(
                    -page["score"][::-1],
                    *(page[side + part][::-1] for part in ("s", "_weight", "_weight_sq")),
                )
                for side in ("good", "bad")
            )
            bads.append(bad.filled())
            goods.append(merge_goods(good.filled(), bads[-1]))
            yield page["good_weight"] / (all_goods or 1), page["bad_weight"] / (all_bads or 1)

    curve = thinned_roc(shares())
    counts = as_counts(goods, bads)
    return counts, curve if _has_curve(counts) else []


def _has_curve(counts: ScoreCounts) -> bool:
    return 2 <= counts.bads <= counts.accounts - 2
