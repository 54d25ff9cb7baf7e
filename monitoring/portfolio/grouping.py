"""A segment or protected column cut into groups."""

from collections.abc import Sequence
from dataclasses import dataclass

from monitoring.intake.column_roles import MIN_NAMED
from monitoring.intake.private_labels import NOT_SHOWN, key_of, private_keys
from monitoring.models.binning.bins import MISSING, OTHER, Bin, Binning, key_sql
from monitoring.portfolio.profile import Profile, bin_label, count_cells
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.steps import position_sql
from monitoring.warehouse.sqltext import stored_column

MAX_GROUPS = 60
REST = "all others"


@dataclass(frozen=True)
class Grouping:
    # The SQL for an account's group; and each group's label, and a key that is the same in any month.
    sql: str
    labels: list[str]
    keys: list[str | None]


def grouping(name: str, profile: Profile | None, samples: Sequence[Sample]) -> Grouping:
    """A number is grouped by its monitoring bins; anything else by its commonest values in these samples."""
    if profile and profile.binning.numeric:
        binning = profile.binning
        labels = [bin_label(bin) for bin in binning.bins]
        return Grouping(position_sql(binning, stored_column(name, True)), labels, list(labels))
    column, sizes, spellings = stored_column(name, False), dict[str, int](), dict[str, str]()
    for sample in samples:
        for key, cell in count_cells(
            sample, Binning(name=name, numeric=False, bins=(MISSING,)), column
        ).items():
            if key.startswith("="):
                sizes[key[1:]] = sizes.get(key[1:], 0) + cell.accounts
                spellings.setdefault(key[1:], cell.label)
    keys = sorted(sizes, key=lambda key: (-sizes[key], key))[:MAX_GROUPS]
    binning = Binning(
        name=name, numeric=False, bins=(*(Bin(categories=(key,)) for key in keys), MISSING, OTHER)
    )
    private = private_keys(name, [(spellings[key], size) for key, size in sizes.items()])
    # A large group's name is a dealer's or a branch's, and is what the lender asked to see.
    named = [
        f"value {number} ({NOT_SHOWN})"
        if sizes[key] < MIN_NAMED and key_of(spellings[key]) in private
        else spellings[key]
        for number, key in enumerate(keys, start=1)
    ]
    labels = [*named, MISSING.label, REST]
    # The rest are different accounts each month, so they have no development figures.
    return Grouping(binning.position_sql(key_sql(column)), labels, [*keys, "", None])
