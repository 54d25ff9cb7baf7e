"""What to show, and in what order, so that a page stays small at any size of portfolio."""

from monitoring.results import Figures
from monitoring.settings.load import flatten

ALARMS = ("red", "amber")
MAX_BINS = 22


def ranked_characteristics(result: Figures) -> list[Figures]:
    """Each characteristic with its `name`: red, then amber, then the rest, by falling PSI."""
    named = [{**each, "name": name} for name, each in result["stability"]["characteristics"].items()]
    order = {"red": 0, "amber": 1, "green": 2, "grey": 3}
    return sorted(named, key=lambda each: (order[each["status"]], -(each["psi"] or 0), each["name"]))


def moved_characteristics(result: Figures) -> list[Figures]:
    return [each for each in ranked_characteristics(result) if each["status"] in ALARMS]


def folded(bins: list[Figures], most: int = MAX_BINS) -> list[Figures]:
    """The bins in their order, with the smallest added up in one last row."""
    if len(bins) <= most:
        return bins
    sizes = [max(each["share"] or 0, each["development_share"] or 0) for each in bins]
    by_size = sorted(range(len(bins)), key=lambda position: -sizes[position])
    small = [bins[position] for position in by_size[most - 1 :]]
    rest: Figures = {"bin": f"{len(small):,} smaller bins", "empty": False, "new": False, "points": None}
    for key in ("development_accounts", "accounts", "development_share", "share", "psi"):
        known = [each[key] for each in small if each[key] is not None]
        rest[key] = sum(known) if known else None
    return [*(bins[position] for position in sorted(by_size[: most - 1])), rest]


def scorecard_groups(rows: list[Figures]) -> list[Figures]:
    """A scorecard's rows by characteristic, the widest range of points first."""
    groups: dict[str, list[Figures]] = {}
    for row in rows:
        groups.setdefault(row["characteristic"], []).append(row)
    ranges = {
        name: max(row["points"] for row in group) - min(row["points"] for row in group)
        for name, group in groups.items()
    }
    widest_first = sorted(groups, key=lambda name: -ranges[name])
    return [{"name": name, "rows": groups[name], "range": ranges[name]} for name in widest_first]


def settings(result: Figures) -> list[tuple[str, object]]:
    """The settings that have a value, under their dotted names."""
    flat = flatten(result["provenance"]["settings"])
    return [(name, value) for name, value in flat.items() if value not in (None, [])]
