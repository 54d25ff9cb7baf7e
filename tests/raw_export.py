"""A simulated export of instalment loans, as a marketplace lender publishes it: what came later is in it too."""

import numpy as np
import pandas as pd

ROLES = ["id", "issue_d", "default_date"]
HONEST = [
    *("loan_amnt", "funded_amnt", "term", "int_rate", "installment", "annual_inc", "dti", "fico_range_low"),
    *("delinq_2yrs", "revol_bal", "total_rev_hi_lim", "tot_cur_bal", "collections_12_mths_ex_med"),
    *("mths_since_last_delinq", "open_il_24m", "outstanding_debt", "home_ownership"),
]
LATER = [
    *("total_pymnt", "total_rec_prncp", "total_rec_int", "last_pymnt_amnt", "out_prncp", "recoveries"),
    *("last_fico_range_high", "debt_settlement_flag"),
]


def raw_export(size=6000, seed=0, months=72, since=0, inflation=0.08, strength=1.0):
    """Loans of so many `months` from 2012, exported `since` months after the last. Worse risks default sooner."""
    rng = np.random.default_rng(seed)
    cohort = rng.integers(months, size=size)
    age, prices = months - 1 - cohort + since, (1 + inflation) ** (cohort / 12)
    quality, burden, wealth = rng.normal(size=(3, size))
    term = rng.choice([36, 60], size, p=[0.7, 0.3])
    amount = 25 * np.round(
        prices * np.exp(5.8 + 0.35 * wealth + 0.4 * (term == 60) + rng.normal(0, 0.5, size))
    )
    rate = np.clip(
        0.16 - 0.03 * quality - 0.06 * cohort / months + rng.normal(0, 0.02, size), 0.03, 0.3
    ).round(4)
    monthly = rate / 12
    instalment = (amount * monthly / (1 - (1 + monthly) ** -term)).round(2)

    hazard = np.exp(-0.7 * strength * quality + 0.3 * burden - 0.25 * strength**2) / 130
    stops, prepays = np.floor(rng.exponential(1 / hazard)), np.ceil(rng.exponential(30, size))
    fails = stops < np.minimum(prepays, term)
    is_bad = fails & (stops + 3 <= age)
    is_repaid = ~fails & (np.minimum(prepays, term) <= age)
    paid = np.minimum.reduce([stops, prepays, term, age])
    owed = (amount * (1 + monthly) ** paid - instalment * ((1 + monthly) ** paid - 1) / monthly).clip(0)
    lump = np.where(is_repaid, owed, 0)
    interest = paid * instalment - (amount - owed)
    recovered = np.where(is_bad & (rng.random(size) < 0.6), owed * rng.uniform(0, 0.2, size), 0)

    def day(after):
        return pd.to_datetime({"year": 2012 + after // 12, "month": after % 12 + 1, "day": 1}).dt.date

    limit, fico = prices * np.exp(9.8 + 0.5 * wealth + rng.normal(0, 0.6, size)), 700 + 30 * quality
    return pd.DataFrame(
        {
            "id": [f"L{number:06d}" for number in range(size)],
            "issue_d": day(cohort),
            "default_date": day(cohort + np.where(is_bad, stops + 3, 0).astype(int)).where(is_bad),
            "loan_amnt": amount,
            "funded_amnt": np.where(rng.random(size) < 0.05, 25 * np.round(amount * 0.03), amount),
            "term": term,
            "int_rate": rate,
            "installment": instalment,
            "annual_inc": np.round(prices * np.exp(11 + 0.5 * wealth), -2),
            "dti": np.clip(18 + 7 * burden, 0, None).round(2),
            "fico_range_low": 5 * np.round(fico / 5),
            "delinq_2yrs": rng.poisson(0.3 * np.exp(-0.5 * quality)),
            "revol_bal": np.round(limit / (1 + np.exp(quality - burden))),
            "total_rev_hi_lim": np.round(limit, -2),
            "tot_cur_bal": np.round(limit * rng.lognormal(1, 1, size)),
            "collections_12_mths_ex_med": rng.poisson(0.03 * np.exp(-0.5 * quality)),
            "mths_since_last_delinq": np.where(rng.random(size) < 0.5, np.nan, rng.integers(1, 84, size)),
            # Collected only in the last months.
            "open_il_24m": np.where(cohort >= months - 4, rng.poisson(2, size), np.nan),
            "outstanding_debt": np.round(prices * rng.lognormal(8 + 0.3 * burden, 0.8)),
            "home_ownership": rng.choice(["RENT", "OWN", "MORTGAGE"], size),
            "total_pymnt": (paid * instalment + lump + recovered).round(2),
            "total_rec_prncp": (amount - owed + lump).round(2),
            "total_rec_int": interest.round(2),
            "last_pymnt_amnt": ((paid > 0) * instalment + lump).round(2),
            "out_prncp": np.where(is_bad | is_repaid, 0, owed).round(2),
            "recoveries": recovered.round(2),
            "last_fico_range_high": np.round(fico + rng.normal(0, 45, size) - 130 * is_bad),
            "debt_settlement_flag": np.where(is_bad & (rng.random(size) < 0.12), "Y", "N"),
        }
    )


def unnamed(frame):
    """With headings that say nothing, and the name behind each."""
    names = {f"v{position}": name for position, name in enumerate(frame) if name in HONEST + LATER}
    return frame.rename(columns={name: code for code, name in names.items()}), names
