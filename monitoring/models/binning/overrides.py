"""Binning under the bins and trends that a user has fixed."""

from collections import Counter
from typing import Any

from monitoring.errors import SettingsError
from monitoring.models.binning.bins import MISSING, OTHER, Bin, Binning
from monitoring.models.binning.screening import difference_test
from monitoring.models.binning.supervised import Binned, bin_categories, bin_numbers
from monitoring.models.binning.woe import Counts
from monitoring.models.training import TrainingSet
from monitoring.names import category_key, suggestion
from monitoring.settings.modelling import ModelOptions


def require_known(options: ModelOptions, names: list[str]) -> None:
    for setting in ("bins", "trends", "force_in", "force_out"):
        for name in getattr(options, setting):
            if name not in names:
                raise SettingsError(
                    f'The model setting {setting} names "{name}", which is not a characteristic.'
                    f"{suggestion(name, names)}"
                )


def bin_characteristic(training: TrainingSet, name: str, options: ModelOptions) -> Binned:
    values, trend = training.rows[name], options.trends.get(name)
    fixed: list[Any] | None = options.bins.get(name)
    if not hasattr(values, "cat"):
        edges = None if fixed is None else _edges(name, fixed)
        numbers, special = values.to_numpy(dtype=float), training.special.get(name, ())
        return bin_numbers(name, numbers, training.outcomes, special, edges, trend)
    if trend not in (None, "free"):
        raise SettingsError(
            f'"{name}" holds categories, which have no order to be {trend}. Take it out of trends.'
        )
    if fixed is None:
        return bin_categories(name, values, training.outcomes)
    binning = _groups(name, fixed, list(values.dropna().unique()))
    counts = Counts.of(binning.positions(values), training.is_bad, training.weight, len(binning.bins))
    return Binned(binning, difference_test(counts, training.outcomes.totals))


def _edges(name: str, fixed: list[Any]) -> list[float]:
    if any(isinstance(each, list) for each in fixed):
        raise SettingsError(f'"{name}" is a number, so its bins must be edges, such as [25, 40, 60].')
    if fixed != sorted(set(fixed)):
        raise SettingsError(f'The bins of "{name}" must be edges in rising order, each once, not {fixed}.')
    return fixed


def _groups(name: str, fixed: list[Any], seen: list[str]) -> Binning:
    """Categories that training holds but no group lists form one more group."""
    if not all(isinstance(group, list) and group and all(map(category_key, group)) for group in fixed):
        raise SettingsError(
            f'"{name}" holds categories, so its bins must be groups with no blanks, such as [["a", "b"], ["c"]].'
        )
    listed = Counter(category_key(each) for group in fixed for each in group)
    for category, count in listed.items():
        if count > 1:
            raise SettingsError(
                f'The bins of "{name}" list "{category}" more than once. Put it in one group.'
            )
    rest = sorted((each for each in seen if category_key(each) not in ("", *listed)), key=category_key)
    groups = [Bin(categories=tuple(group)) for group in (*fixed, rest) if group]
    return Binning(name=name, numeric=False, bins=(*groups, MISSING, OTHER))
