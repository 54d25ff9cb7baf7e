"""A sample's ranking with its ROC curve, whose points are taken from every distinct score."""

import contextlib
from collections.abc import Iterator

from monitoring.errors import UndefinedError
from monitoring.measure.held import HeldSample
from monitoring.measure.pages import Pages
from monitoring.measure.sample import Sample
from monitoring.stats.discrimination import Curve, Floats, ScoreCounts, roc_curve, thinned_roc
from monitoring.stats.sorting import Tally, as_counts, merge_goods
from monitoring.warehouse.database import render


def ranked_with_curve(sample: Sample, higher_is: str) -> tuple[ScoreCounts, Curve]:
    """Counts as from `ranked_counts`. With too few goods or bads the curve is empty."""
    if isinstance(sample, HeldSample):
        goods, bads = sample.tallies(higher_is)
        return as_counts([merge_goods(goods, bads)], [bads]), _curve(as_counts([goods], [bads]))
    if few := sample.few_counts(higher_is):
        return few[0], _curve(few[0])
    return _by_page(
        Pages.keep(sample.engine, render("score_steps", sample=sample.relation, higher_is=higher_is))
    )


def _curve(counts: ScoreCounts) -> Curve:
    with contextlib.suppress(UndefinedError):
        return roc_curve(counts)
    return []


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
    return counts, curve if 2 <= counts.bads <= counts.accounts - 2 else []
