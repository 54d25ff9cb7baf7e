"""The bounded sample of accounts that the rules look at."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.stats.discrimination import Floats

# The rules look for gross effects, which so many rows show as well as any number would.
MAX_ROWS = 20_000
MIN_OF_EACH = 10
COHORT_GROUPS = 12
# A number with more different values than this is an amount, not a count or a code.
MAX_CODES = 20


@dataclass(frozen=True)
class LeakColumn:
    """Numbers, or a code for each category. Missing is NaN."""

    values: Floats
    is_number: bool

    @classmethod
    def of(cls, fetched: Any, is_number: bool) -> "LeakColumn":
        """From one of a query's arrays."""
        if is_number:
            return cls(as_floats(fetched), True)
        codes = np.unique(np.ma.filled(fetched, "").astype(str), return_inverse=True)[1]
        return cls(np.where(np.ma.getmaskarray(fetched), np.nan, codes), False)

    @cached_property
    def is_filled(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.values)

    @cached_property
    def codes(self) -> NDArray[np.intp]:
        """Each row's place among the different values, with missing last."""
        return np.unique(self.values, return_inverse=True)[1]

    @cached_property
    def is_amount(self) -> bool:
        return self.is_number and bool(self.codes.max(initial=0) >= MAX_CODES)


@dataclass(frozen=True, kw_only=True)
class LeakRows:
    columns: Mapping[str, LeakColumn]
    # Whether the account has defaulted at any age.
    is_bad: NDArray[np.bool_]
    # How many accounts each row stands for.
    weight: Floats
    # As Month.number, and months on book at default. NaN where they are not known.
    cohort: Floats
    default_age: Floats

    @property
    def has_outcomes(self) -> bool:
        return bool(min(self.is_bad.sum(), (~self.is_bad).sum()) >= MIN_OF_EACH)

    @cached_property
    def cohort_group(self) -> NDArray[np.intp]:
        """Neighbouring cohorts, in groups of about one size."""
        return (COHORT_GROUPS * percentiles(np.nan_to_num(self.cohort))).astype(np.intp)

    @cached_property
    def matched(self) -> Floats:
        """Weights that give the goods the bads' mix of cohorts, and none to the bads.

        Young cohorts have few bads, so whatever has changed over the years would otherwise seem to predict.
        """
        group = self.cohort_group
        bads, goods = np.bincount(group, self.is_bad), np.bincount(group, ~self.is_bad)
        return np.where(self.is_bad, 0, (bads / np.maximum(goods, 1))[group])

    @cached_property
    def half(self) -> NDArray[np.bool_]:
        return np.random.default_rng(0).random(len(self.is_bad)) < 0.5


def as_floats(fetched: Any) -> Floats:
    return np.ma.filled(np.ma.asarray(fetched).astype(float), np.nan)


def percentiles(values: Floats) -> Floats:
    """Between 0 and 1. Ties share their middle."""
    _, step, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[step] / max(len(values), 1)
