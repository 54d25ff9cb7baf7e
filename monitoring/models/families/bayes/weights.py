"""Weights out of 100, by characteristic and by named group."""

from collections.abc import Mapping, Sequence


def out_of_100(sizes: Mapping[str, float]) -> dict[str, float]:
    """Each size, whatever its sign, as a share of them all."""
    total = sum(map(abs, sizes.values()))
    return {name: float(100 * abs(size) / total) if total else 0.0 for name, size in sizes.items()}


def by_group(weights: Mapping[str, float], groups: Mapping[str, Sequence[str]]) -> dict[str, float]:
    """A characteristic that is not in the model adds nothing."""
    return {
        group: float(sum(weight for name, weight in weights.items() if name in names))
        for group, names in groups.items()
    }
