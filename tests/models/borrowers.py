"""Simulated borrowers with several loans. Utilisation drives a card's risk, and late payments a mortgage's."""

import numpy as np
import pandas as pd
from scipy.special import expit

from monitoring.models.training import Loans, TrainingSet

CHARACTERISTICS = ["usage", "lates", "region", "noise"]


def loan_table(seed, borrowers):
    random = np.random.default_rng(seed)
    owner = np.repeat(np.arange(borrowers), random.integers(1, 4, borrowers))
    size = len(owner)
    kind = random.choice(["card", "mortgage", "boat"], size, p=[0.55, 0.44, 0.01])
    usage, lates = random.random(size).round(4), random.poisson(0.7, size).astype(float)
    region = random.choice(["north", "south", "d'est"], size)
    usage[random.random(size) < 0.05] = np.nan
    lates[random.random(size) < 0.05] = -9
    card = -4.6 + 3.2 * np.nan_to_num(usage, nan=1.1)
    mortgage = -4.2 + 0.9 * np.where(lates < 0, 3, lates)
    is_bad = random.random(size) < expit(np.where(kind == "card", card, mortgage) + 0.6 * (region == "north"))
    columns = {"usage": usage, "lates": lates, "region": region, "noise": random.normal(size=size).round(3)}
    return pd.DataFrame({"customer": owner, "type": kind, **columns, "bad": is_bad.astype(int)})


def borrower_set(table):
    rows = table[[*CHARACTERISTICS, "type"]].astype({"region": "category", "type": "category"})
    owner, is_bad = table["customer"].to_numpy(), table["bad"].to_numpy(dtype=bool)
    loans = Loans(rows, is_bad, owner, "type", "customer", np.ones(len(rows), dtype=bool))
    firsts = rows.loc[~table["customer"].duplicated(), CHARACTERISTICS]
    outcomes = np.bincount(owner, is_bad) > 0
    return TrainingSet(firsts, outcomes, np.ones(len(firsts)), {"lates": [-9]}, np.unique(owner), loans)
