"""A sample's ranking with its ROC curve, whose points are taken from every distinct score."""

from collections.abc import Iterator

from monitoring.portfolio.samples.in_memory import InMemorySample
from monitoring.portfolio.samples.pages import Pages
from monitoring.portfolio.samples.sample import Sample
from monitoring.stats.discrimination import Curve, Floats, ScoreCounts, roc_curve, thinned_roc
from monitoring.stats.sorting import Tally, as_counts, merge_goods, side_by_side
from monitoring.warehouse.database import render


def ranked_with_curve(sample: Sample, higher_is: str) -> tuple[ScoreCounts, Curve]:
    """Counts as from `ranked_counts`. With too few goods or bads the curve is empty."""
    if isinstance(sample, InMemorySample):
        goods, bads = sample.tallies(higher_is)
        counts = as_counts([merge_goods(goods, bads)], [bads])
        if not _has_curve(counts):
            return counts, []
        good_weight, bad_weight = side_by_side(goods, bads)
        return counts, thinned_roc(
            [(good_weight[::-1] / good_weight.sum(), bad_weight[::-1] / bad_weight.sum())]
        )
    if few := sample.few_counts(higher_is):
        return few[0], roc_curve(few[0]) if _has_curve(few[0]) else []
    return _by_page(
        Pages.keep(
            sample.engine,
            render("portfolio/samples/score_steps", sample=sample.relation, higher_is=higher_is),
        )
    )


def _has_curve(counts: ScoreCounts) -> bool:
    return 2 <= counts.bads <= counts.accounts - 2


def _by_page(pages: Pages) -> tuple[ScoreCounts, Curve]:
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
