"""One simulated book, and the same book with its numbers reused or replaced."""

import numpy as np
import pandas as pd

import monitoring
from tests import kit, panels

# Ties between a borrower's loans go by their numbers, so no two open on one day.
PANEL = panels.ragged_panel(seed=4, loans=700)
PANEL = PANEL[PANEL.id.isin(PANEL.drop_duplicates("id").drop_duplicates(["who", "opened"]).id)]
MIGRATED, LAST = "2020-10", "2021-02"
APPLICATION = {"kind": "application", "behaviour": None, "policy": {"gini_cohorts": 8}}


def stored(folder, book, **changes):
    kit.workspace(folder, panels.SETTINGS, **changes)
    monitoring.ingest(folder, kit.save(book, folder / "book.parquet"))
    return folder


def reissued(book):
    """Each new loan takes the number that was freed last, if there is one."""
    lives = book.groupby("id").agg(opened=("opened", "first"), last=("month", "max")).sort_values("opened")
    freed, numbers = {}, {}
    for name, opened, last in lives.itertuples():
        free = [number for number, month in freed.items() if month < opened[:7]]
        numbers[name] = max(free, key=freed.get, default=name)
        freed[numbers[name]] = last
    return book.assign(id=book.id.map(numbers))


def migrated(book, folder):
    """From MIGRATED the numbers are shuffled among themselves, and half of them get a prefix. With both tables."""
    tables, book, random = [], book.copy(), np.random.default_rng(0)
    for column in ("id", "who"):
        numbers = book[column].dropna().unique()
        prefixes = random.choice(["", "N"], len(numbers))
        new = pd.Series(
            [a + b for a, b in zip(prefixes, random.permutation(list(numbers)), strict=True)], numbers
        )
        known = new[book[column][book.month < MIGRATED].dropna().unique()]
        tables.append(kit.save(known.rename_axis("old").reset_index(name="new"), folder / f"{column}.csv"))
        book[column] = book[column].mask(book.month >= MIGRATED, book[column].map(new))
    return book, *tables
