"""A sample cut down to what fitting can hold in memory."""

from dataclasses import dataclass, replace
from typing import Any

from monitoring.portfolio.samples.sample import Sample
from monitoring.stats.discrimination import ScoreCounts
from monitoring.warehouse.database import render

# A row is drawn by this many hexadecimal digits of a hash of its name, so any engine draws the same rows.
DIGITS = 8


@dataclass(frozen=True, kw_only=True)
class Sampling:
    """How many rows there were, and the shares of the goods and of the bads that were drawn."""

    rows: int
    goods: float
    bads: float


@dataclass(frozen=True)
class Subsample:
    sample: Sample
    # None if every row was kept.
    sampling: Sampling | None


def at_most(sample: Sample, rows: int, table: str) -> Subsample:
    """About so many rows with a known outcome, weighted to stand for them all.

    Every bad is kept, unless they would fill more than half of the rows.
    """
    counts = f"select count(is_bad), count(case when is_bad then 1 end) from {sample.relation}"
    [(known, bads)] = sample.engine.fetch(counts)
    if known <= rows:
        return Subsample(sample, None)
    kept_bads = min(bads, max(rows // 2, rows - (known - bads)))
    shares = {"goods": (rows - kept_bads) / max(known - bads, 1), "bads": kept_bads / bads if bads else 1}
    limits = {name: max(1, round(min(share, 1) * 16**DIGITS)) for name, share in shares.items()}
    shares = {name: limit / 16**DIGITS for name, limit in limits.items()}
    below = {name: f"{limit:0{DIGITS}x}" for name, limit in limits.items() if limit < 16**DIGITS}
    sql = render(
        "portfolio/samples/subsample", sample=sample.relation, shares=shares, below=below, digits=DIGITS
    )
    return Subsample(replace(sample, sql=sql).kept_as(table), Sampling(rows=known, **shares))


def score_cells(sample: Sample, higher_is: str, max_rows: int) -> tuple[Any, ScoreCounts]:
    """Scores and their counts, to fit a link to PDs. Rows are drawn only if there are too many distinct scores."""
    [(distinct,)] = sample.engine.fetch(
        f"select count(distinct score) from {sample.relation} where is_bad is not null"
    )
    drawn = at_most(sample, max_rows, "drawn_to_calibrate").sample if distinct > max_rows else sample
    counts, cells = drawn.score_counts(higher_is)
    return cells["score"], counts
