"""A model's inputs as columns of numbers, whichever way the characteristics are coded."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.models.binning.bins import Binning
from monitoring.models.binning.woe import Counts, Floats
from monitoring.models.fit_statistics import BinCount
from monitoring.models.training import TrainingSet

# Below this tolerance, a column repeats those in the model.
REDUNDANT = 1e-6


@dataclass(frozen=True)
class Term:
    """One characteristic's columns: `by_bin` + `per_unit` x value. Both have a row a bin and a column a label."""

    binning: Binning
    labels: tuple[str, ...]
    by_bin: Floats
    per_unit: Floats
    # By bin: its accounts, with a borrower counted once, and whether they are too few to be scored on.
    evidence: Counts
    thin: NDArray[np.bool_]

    @property
    def name(self) -> str:
        return self.binning.name

    def columns(self, values: Any) -> Floats:
        positions = self.binning.positions(values)
        if not self.per_unit.any():
            return self.by_bin[positions]
        amounts = np.where(np.abs(self.per_unit).sum(axis=1)[positions], np.asarray(values, dtype=float), 0)
        return self.by_bin[positions] + self.per_unit[positions] * amounts[:, None]

    def keeping(self, kept: NDArray[np.bool_]) -> "Term":
        labels = tuple(label for label, keep in zip(self.labels, kept, strict=True) if keep)
        return replace(self, labels=labels, by_bin=self.by_bin[:, kept], per_unit=self.per_unit[:, kept])


def thin_bins(terms: Iterable[Term]) -> list[BinCount]:
    return [each for term in terms for each in BinCount.of(term.binning, term.evidence, term.thin)]


@dataclass(frozen=True)
class Inputs:
    """Terms to fit, and why other characteristics are not among them. `training` is standardised."""

    terms: list[Term]
    dropped: dict[str, str]
    training: TrainingSet

    @property
    def labels(self) -> list[str]:
        return [label for term in self.terms for label in term.labels]

    @property
    def owners(self) -> list[str]:
        """The characteristic behind each column."""
        return [term.name for term in self.terms for _ in term.labels]

    @cached_property
    def columns(self) -> Floats:
        """A row a training account, without a constant."""
        return np.hstack([term.columns(self.training.rows[term.name]) for term in self.terms])
