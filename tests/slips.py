"""A small simulated book, a month at a time."""

import os

import numpy as np

from tests import kit

SETTINGS = kit.TINY | {
    "name": "Loans",
    "policy": {"min_bads": 5, "gini_cohorts": 3},
    "email": {"to": ["risk@example.com"]},
}
SIGNED = {"by": "Ops", "reason": "The wrong file"}


def _loans(cohort):
    random = np.random.default_rng(cohort)
    for number, risk in enumerate(random.random(60)):
        path = [0, 30, 90] if random.random() < 0.5 * risk**2 else [0, 0, 0]
        yield f"{cohort}-{number}", f"2020-{cohort:02d}", round(700 - 200 * risk), path + path[-1:] * 9


BOOK = kit.lives(*(loan for cohort in range(1, 9) for loan in _loans(cohort)))


def month_file(folder, *months):
    return kit.save(BOOK[BOOK.month.isin(months)], folder / "extract.csv")


def dropped(folder, month, called=None):
    """In the inbox, long enough ago to be whole."""
    path = folder / "inbox" / f"loans_{called or month}.csv"
    kit.save(BOOK[BOOK.month == month].drop(columns="month"), path)
    os.utime(path, (0, 0))
    return path
