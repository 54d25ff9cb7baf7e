"""Cohorts before they mature: performance at a few months on book, and vintage curves."""

from typing import Any

import numpy as np

from monitoring.portfolio.samples.sample import Sample
from monitoring.warehouse.database import render

EARLY_AGES = (3, 6, 12)


def early_ages(window: int) -> list[int]:
    return [age for age in EARLY_AGES if age < window]


def at_age(mature: Sample, age: int) -> Sample:
    """Accounts with a known outcome, as they stood earlier in their window."""
    accounts = f"(select * exclude (is_bad, left_early) from {mature.where('is_observed').relation})"
    return Sample(mature.engine, render("portfolio/outcomes", accounts=accounts, months=age))


def cumulative_bad_rates(vintages: dict[str, Any], chosen: Any, oldest: int) -> list[float | None]:
    """From the rows of vintages.sql, at each age from 0, by the same rules as outcomes.sql."""
    weight, default_age = vintages["weight"][chosen], vintages["default_age"][chosen]
    rates = []
    for age in range(oldest + 1):
        bad = default_age <= age
        known = bad | ((vintages["known_from"][chosen] <= age) & (age <= vintages["known_to"][chosen]))
        rates.append(float(np.average(bad[known], weights=weight[known])) if known.any() else None)
    return rates
