"""A model and its statistics with a number in place of each name or free text among their categories."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from monitoring.intake.column_roles import value_key
from monitoring.intake.private_labels import NOT_SHOWN, key_of, parts_of, private_keys
from monitoring.models.fit_statistics import FitStatistics, read_statistics
from monitoring.models.model import Model
from monitoring.portfolio.profile import Profile
from monitoring.portfolio.version import Version


@dataclass(frozen=True)
class Pseudonyms:
    """One for each value, so that every bin keeps a label of its own."""

    # By characteristic, and the key of a value.
    by_key: Mapping[tuple[str, str], str]

    @classmethod
    def of(cls, statistics: FitStatistics | None, profiles: Mapping[str, Profile]) -> Self:
        tables = statistics.binning if statistics else {}
        labelled = [
            *((name, [(row.bin, row.accounts) for row in each.bins]) for name, each in tables.items()),
            *(
                (name, [(c.label, c.accounts) for c in each.cells.values()])
                for name, each in profiles.items()
            ),
        ]
        keys = sorted({(name, key) for name, bins in labelled for key in private_keys(name, bins)})
        return cls({key: f"value {number} ({NOT_SHOWN})" for number, key in enumerate(keys, start=1)})

    @classmethod
    def for_version(cls, version: Version) -> Self:
        return cls.of(version.statistics, version.baseline.characteristics)

    def model(self, model: Model) -> Model:
        if not self.by_key:
            return model
        return model.with_spellings(
            lambda name, categories: tuple(
                self.by_key.get((name, value_key(each)), each) for each in categories
            )
        )

    def statistics(self, statistics: FitStatistics) -> FitStatistics:
        return read_statistics(self._within(statistics.document(), "")) if self.by_key else statistics

    def profile(self, profile: Profile) -> Profile:
        cells = {
            key: cell.model_copy(update={"label": self._label(profile.binning.name, cell.label)})
            for key, cell in profile.cells.items()
        }
        return profile.model_copy(update={"cells": cells})

    def _label(self, name: str, label: str) -> str:
        return "|".join(self.by_key.get((name, key_of(part)), part) for part in parts_of(label))

    def _within(self, part: Any, name: str) -> Any:
        """`name` is the characteristic that this part of the statistics is about."""
        if isinstance(part, list):
            return [self._within(each, name) for each in part]
        if not isinstance(part, dict):
            return part
        own = part.get("characteristic")
        name, names = own if isinstance(own, str) else name, {each for each, _ in self.by_key}
        return {
            self._term(key): self._label(name, each)
            if key == "bin" and isinstance(each, str)
            else self._within(each, key if key in names else name)
            for key, each in part.items()
        }

    def _term(self, key: str) -> str:
        """A coefficient of one bin is called "characteristic: bin"."""
        name, colon, label = key.partition(": ")
        return name + colon + self._label(name, label)
