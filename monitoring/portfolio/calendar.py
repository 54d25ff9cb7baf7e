"""Which cohorts can be judged at a month, given the snapshots that had arrived by then."""

import functools
from dataclasses import dataclass

from monitoring.months import Month, in_words
from monitoring.terms import Terms
from monitoring.warehouse.snapshots import Snapshot


@dataclass(frozen=True)
class Calendar:
    month: Month
    snapshots: tuple[Snapshot, ...]
    terms: Terms

    @property
    def first_complete(self) -> Month | None:
        """Cohorts before this one hold survivors only. None where a history leaves no such cohort."""
        return None if self.snapshots[0].is_history else self.snapshots[0].month

    @functools.cached_property
    def missing(self) -> list[Month]:
        stored = {each.month for each in self.snapshots}
        return [month for month in self.snapshots[0].month.through(self.month) if month not in stored]

    @functools.cached_property
    def long_gaps(self) -> list[Month]:
        """Missing months that are next to another. A default could come and go in them unseen."""
        return [month for month in self.missing if month - 1 in self.missing or month + 1 in self.missing]

    def is_observed(self, cohort: Month, months: int) -> bool:
        """Whether the snapshots show all of a cohort's first `months` months on book."""
        if cohort + months > self.month or (self.first_complete and cohort < self.first_complete):
            return False
        # A behavioural cohort is its month's snapshot, and its outcomes need the one that ends its window.
        if self.terms.is_behavioural and (cohort in self.missing or cohort + months in self.missing):
            return False
        return not any(cohort <= month <= cohort + months for month in self.long_gaps)

    def observed(self, cohorts: list[Month], months: int) -> list[Month]:
        return [cohort for cohort in cohorts if self.is_observed(cohort, months)]

    def latest(self, count: int, months: int, after: Month) -> list[Month]:
        """Of the latest `count` cohorts that are `months` old, those observed and later than `after`."""
        last = self.month - months
        return self.observed(max(last - count + 1, after + 1).through(last), months)

    def why_none(self, months: int, after: Month) -> str:
        """Why `latest` is empty, and when that will change."""
        first = max(after + 1, self.first_complete or after + 1)
        if first + months > self.month:
            return f"no cohort is mature yet: the first, {first}, matures in {first + months}"
        if self.terms.is_behavioural and (last := self.month - months) in self.missing:
            return f"there is no snapshot for {last}, whose {self.terms.accounts} would be judged now"
        return f"the snapshots for {in_words(self.long_gaps)} are missing, and could hide a default"

    def warnings(self, since: Month) -> list[str]:
        """On the missing months that bear on cohorts from `since` on."""
        gaps = [month for month in self.long_gaps if month >= since]
        bridged = [month for month in self.missing if month >= since and month not in gaps]
        said = []
        if bridged:
            lost = ", and cohorts whose window starts or ends then are left out" * self.terms.is_behavioural
            said.append(
                f"No snapshot for {in_words(bridged)}: outcomes are bridged from the months either side{lost}."
            )
        if gaps:
            said.append(
                f"No snapshots for {in_words(gaps)}: cohorts with a default at stake in them are left out."
            )
        return said
