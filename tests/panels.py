"""Behavioural cohorts and borrowers worked out in pandas, with no help from the product."""

import numpy as np
import pandas as pd

from monitoring.months import Month

SETTINGS = {
    "kind": "behavioural",
    "columns": {
        "account": "id",
        "month": "month",
        "opened": "opened",
        "borrower": "who",
        "product": "type",
        "balance": "balance",
        "limit": "limit",
        "payment": "payment",
        "weight": "weight",
    },
    "behaviour": {"lookback_months": 4, "recent_months": 2},
    "outcome": {"window_months": 3, "days_past_due": "dpd", "bad_from": 60},
    "development": {"from": "2020-01", "to": "2020-03"},
    "champion": {"score": "score", "higher_is": "safer"},
    "policy": {"min_bads": 2},
    "refresh": {"families": ["logit"]},
}


def ragged_panel(seed, loans=500, months=14):
    """Simulated loans that open late, close, skip months, default and cure, with ties, blanks and weights."""
    rng, first, rows = np.random.default_rng(seed), Month.of(2020, 1), []
    for loan in range(loans):
        start, risk, days = int(rng.integers(-8, months)), rng.random(), 0
        fixed = {
            "id": f"L{loan:04d}",
            "who": None if rng.random() < 0.05 else f"B{rng.integers(loans // 2)}",
            "opened": f"{first + start}-{rng.integers(1, 29):02d}",
            "type": rng.choice(["card", "loan"]),
            "limit": rng.choice([0, 700, 3000, 9000], p=[0.05, 0.25, 0.4, 0.3]),
            "weight": rng.choice([1, 2.5]),
        }
        for month in range(max(start, 0), min(start + int(rng.integers(3, 40)), months)):
            days = days + 30 if rng.random() < (0.55 if days else 0.03 + 0.3 * risk**2) else 0
            if rng.random() > 0.03:
                score = (
                    np.nan if rng.random() < 0.03 else round(700 - 100 * risk - days + rng.normal(0, 9), -1)
                )
                balance = np.nan if rng.random() < 0.03 else round(rng.normal(300 + 2000 * risk, 400))
                moving = {"dpd": days, "score": score, "balance": balance, "payment": rng.integers(500)}
                rows.append({"month": str(first + month)} | fixed | moving)
    return pd.DataFrame(rows)


def numbered(months):
    return months.str[:4].astype(int) * 12 + months.str[5:7].astype(int) - 1


def derived(panel, month, lookback, recent):
    """For the accounts in one month, from wide tables with a column for each month, newest first."""
    now = Month.parse(month)
    present = panel[panel.month == month].set_index("id")
    used = panel.balance / panel.limit.where(panel.limit > 0)

    def wide(values):
        table = panel.assign(value=values).pivot(index="id", columns="month", values="value")
        return table.reindex(index=present.index, columns=[str(now - lag) for lag in range(lookback)])

    use, days = wide(used), wide(panel.dpd)
    paid, owed = wide(panel.payment).to_numpy()[:, :recent], wide(panel.balance).to_numpy()[:, 1 : recent + 1]
    counts = (owed > 0) & ~np.isnan(paid)
    all_owed = np.where(counts, owed, 0).sum(axis=1)
    values = {
        "utilisation": use.iloc[:, 0],
        "utilisation_momentum": use.iloc[:, 0] - use.iloc[:, 1 : recent + 1].ffill(axis=1).iloc[:, -1],
        "utilisation_sd": use.std(axis=1),
        "payment_ratio": np.where(counts, paid, 0).sum(axis=1) / np.where(all_owed > 0, all_owed, np.nan),
        "late_payments_recent": (days.iloc[:, :recent] > 0).sum(axis=1),
        "late_payments_total": (days > 0).sum(axis=1),
        "worst_arrears": days.max(axis=1),
        "history_months": days.notna().sum(axis=1),
    }
    if "opened" in panel:
        values["months_on_book"] = now.number - numbered(present.opened)
    return pd.DataFrame(values, index=present.index).astype(float)


def observations(panel, as_of, window, bad_from):
    """Every account-month whose window has closed, with `bad` 1, 0 or NaN, and whether it is `in_default`."""
    known = panel[panel.month <= as_of].assign(number=lambda rows: numbered(rows.month))
    paths = {name: dict(zip(own.number, own.dpd, strict=True)) for name, own in known.groupby("id")}

    def outcome(name, cohort):
        path = paths[name]
        if any(path.get(cohort + age, 0) >= bad_from for age in range(1, window + 1)):
            return 1.0
        return np.nan if max(path) < cohort + window and path[max(path)] >= 30 else 0.0

    mature = known[known.number + window <= Month.parse(as_of).number]
    bad = [outcome(*each) for each in zip(mature.id, mature.number, strict=True)]
    return mature.assign(bad=bad, in_default=mature.dpd >= bad_from)


def any_bad(outcomes):
    return 1.0 if (outcomes == 1).any() else np.nan if outcomes.isna().any() else 0.0


def borrowers(loans):
    """One row a borrower and month, that of the newest loan, under the name `id`."""
    loans = loans.assign(holder=loans.who.fillna("loan " + loans.id))
    groups = loans.groupby(["holder", "month"])
    whole = loans.assign(bad=groups.bad.transform(any_bad), in_default=groups.in_default.transform("any"))
    newest = whole.sort_values(["opened", "id"], ascending=[False, True]).drop_duplicates(["holder", "month"])
    return newest.assign(id=newest.holder)


def pool(rows, first, last):
    """Each account's first observation among these cohorts."""
    scored = rows[~rows.in_default & rows.month.between(first, last)]
    return scored.sort_values("month").drop_duplicates("id")
