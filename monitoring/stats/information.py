"""Information value: how well one characteristic tells goods from bads, then and now."""

from dataclasses import dataclass

import numpy as np

from monitoring.errors import UndefinedError
from monitoring.stats.stability import BinCounts, divergence_terms, floored_shares


@dataclass(frozen=True)
class Split:
    """A characteristic's goods and bads in the same bins."""

    goods: BinCounts
    bads: BinCounts

    @property
    def used(self) -> np.ndarray:
        return (self.goods.weights + self.bads.weights) > 0

    @property
    def information_value(self) -> float:
        if not self.goods.rows or not self.bads.rows:
            raise UndefinedError("no bads" if self.goods.rows else "no goods")
        return float(divergence_terms(self.goods, self.bads)[self.used].sum())

    @property
    def noise(self) -> float:
        """The information value that pure noise would show in these bins."""
        return float(self.used.sum() - 1) * (1 / self.goods.effective_size + 1 / self.bads.effective_size)


def kept_information(development: Split, current: Split) -> tuple[float, float]:
    """Today's information under the development weights of evidence, and its variance.

    Plain information value stays high when a relationship turns round, and grows with the number of bins.
    This is zero when the old pattern tells nothing, and negative when it has reversed.
    """
    woe = np.where(
        development.used, np.log(floored_shares(development.goods) / floored_shares(development.bads)), 0
    )
    means = [float(side.shares @ woe) for side in (current.goods, current.bads)]
    sides = zip((current.goods, current.bads), means, strict=True)
    return means[0] - means[1], sum(
        float(side.shares @ (woe - mean) ** 2) / side.effective_size for side, mean in sides
    )
