"""Whether a model's bins take enough of the accounts' values for its scores to mean anything."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from monitoring.intake.reader.words import NO, YES
from monitoring.models.binning.bins import NO_BIN, Binning

# One or two applicants can be unusual by chance.
MIN_UNMATCHED = 3
# `other` is meant to take values, so it tells of a fault only by taking every one of many.
MIN_ALL_OTHER = 20
SHOWN_BINS = 3


@dataclass(frozen=True)
class Coverage:
    """Of a characteristic's `values` that are not missing, those that no bin lists or holds."""

    binning: Binning
    values: int
    unlisted: int

    @property
    def is_poor(self) -> bool:
        if self.binning.fallback == NO_BIN:
            return self.unlisted >= MIN_UNMATCHED and 2 * self.unlisted > self.values
        return self.unlisted == self.values >= MIN_ALL_OTHER and len(self._labels) > 1

    @property
    def misses_its_flag(self) -> bool:
        """One category beside `other` may just be rare. A yes or a no may also be spelt in another way."""
        is_flag = [label.lower() in YES or label.lower() in NO for label in self._labels] == [True]
        return is_flag and self.unlisted == self.values >= MIN_ALL_OTHER

    @property
    def words(self) -> str:
        labels = self._labels
        shown = "; ".join(
            [*(label[:40] for label in labels[:SHOWN_BINS]), *["..."] * (len(labels) > SHOWN_BINS)]
        )
        fate = "match no bin" if self.binning.fallback == NO_BIN else 'fall under "other"'
        return f'{self.unlisted:,} of the {self.values:,} values of "{self.binning.name}" {fate}. Its bins are {shown}.'

    @property
    def _labels(self) -> list[str]:
        bins = self.binning.bins
        return [bin.label for bin in bins if bin.kind == "interval" or bin.categories or bin.codes]


def coverage_faults(coverages: Sequence[Coverage]) -> list[str]:
    """Reasons to refuse. A characteristic with `other` gives one only if all the rest match as poorly."""
    is_hopeless = all(each.is_poor for each in coverages)
    return [
        each.words for each in coverages if each.is_poor and (is_hopeless or each.binning.fallback == NO_BIN)
    ]


def coverage_warnings(coverages: Sequence[Coverage]) -> Iterator[str]:
    for each in coverages:
        if each.is_poor or each.misses_its_flag:
            yield f"{each.words} Check that the accounts and the model use the same codes."
