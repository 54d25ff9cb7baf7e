"""Write the benchmarks' simulated job: development.parquet and current.parquet. The same seed, the same rows."""

import argparse
from pathlib import Path

ROWS = 1_000_000
CONTINUOUS = (
    "age",
    "income",
    "debt_to_income",
    "utilisation",
    "loan_to_value",
    "amount",
    "savings",
    "balance",
    "years_employed",
    "years_at_address",
    "file_age",
    "repayment_ratio",
    "spend",
    "rent",
)
COUNTS = ("enquiries", "late_payments", "open_accounts")
CATEGORICAL = ("housing", "purpose", "region")
NUMERIC = CONTINUOUS + COUNTS
CHARACTERISTICS = NUMERIC + CATEGORICAL
MISSING_SHARES = {"income": 0.05, "savings": 0.15, "years_employed": 0.08, "rent": 0.3}


def simulate(rows: int, seed: int, drift: float):
    """An Arrow table. `drift` moves five characteristics; a higher `score` is safer."""
    import numpy as np
    import pyarrow as pa

    random = np.random.default_rng(seed)
    means, strain = random.normal(size=(2, rows))

    def normal(shared=0.0, loading=0.0):
        return loading * shared + np.sqrt(1 - loading**2) * random.normal(size=rows)

    def category(shares):
        return random.choice(len(shares), rows, p=np.divide(shares, np.sum(shares)))

    x = {
        "age": 18 + random.gamma(5, 5, rows),
        "income": np.exp(10.4 + 0.1 * drift + 0.5 * normal(means, 0.7)),
        "debt_to_income": np.exp(-1.3 + 0.45 * normal(strain, 0.6)),
        "utilisation": 1 / (1 + np.exp(0.6 - 0.5 * drift - 1.3 * normal(strain, 0.7))),
        "loan_to_value": 1.2 * random.beta(5, 3, rows),
        "amount": np.exp(9 + 0.3 * drift + 0.7 * normal(means, 0.4)),
        "savings": np.exp(7.5 + 1.5 * normal(means, 0.6)),
        "balance": np.exp(8 + normal(strain, 0.5)),
        "years_employed": random.exponential(7, rows),
        "years_at_address": random.exponential(9, rows),
        "file_age": random.gamma(3, 40, rows),
        "repayment_ratio": random.beta(2, 2, rows),
        "spend": np.exp(6.5 + 0.6 * normal(means, 0.5)),
        "rent": np.exp(6.6 + 0.35 * normal(means, 0.3)),
        "enquiries": random.poisson(np.exp(0.3 + 0.25 * drift + 0.4 * strain)),
        "late_payments": random.poisson(np.exp(-1.2 + 0.6 * strain)),
        "open_accounts": random.poisson(5, rows),
        "housing": category([4, 3, 2 + drift, 1]),
        "purpose": category([8, 6, 5, 4, 3, 2, 1, 1]),
        "region": category(np.linspace(3, 1, 12)),
    }
    missing = {name: random.random(rows) < share for name, share in MISSING_SHARES.items()}
    log_odds = (
        -3.75
        + 0.0007 * (np.minimum(x["age"], 75) - 50) ** 2
        - 0.35 * (np.log(x["income"]) - 10.4)
        + 1.6 * np.clip(x["debt_to_income"] - 0.3, 0, 0.6)
        + 1.4 * x["utilisation"] ** 2
        + 0.55 * (x["loan_to_value"] > 0.9)
        + 0.2 * (np.log(x["amount"]) - 9)
        - 0.12 * (np.log(x["savings"]) - 7.5)
        + 0.7 * np.exp(-x["years_employed"] / 3)
        - 0.35 * np.log(x["file_age"] / 100)
        - 0.9 * (x["repayment_ratio"] - 0.5)
        + 0.12 * np.minimum(x["enquiries"], 6)
        + 0.45 * np.sqrt(x["late_payments"])
        + np.array([-0.3, -0.1, 0.25, 0.4])[x["housing"]]
        + np.array([0, -0.3, 0.2, -0.1, 0.4, 0, 0.6, -0.4])[x["purpose"]]
        + 0.4 * missing["years_employed"]
    )
    columns = {name: pa.array(x[name], mask=missing.get(name)) for name in NUMERIC}
    for name in CATEGORICAL:
        columns[name] = pa.array([f"{name} {letter}" for letter in "ABCDEFGHIJKL"]).take(x[name])
    columns["score"] = pa.array(500 - 40 * (log_odds + 0.5 * normal()))
    columns["bad"] = pa.array((random.logistic(size=rows) < log_odds).astype(np.int32))
    return pa.table(columns)


def write(folder: Path, rows: int = ROWS, seed: int = 0) -> tuple[Path, Path]:
    import pyarrow.parquet as pq

    folder.mkdir(parents=True, exist_ok=True)
    paths = folder / "development.parquet", folder / "current.parquet"
    for drift, path in enumerate(paths):
        pq.write_table(simulate(rows, 2 * seed + drift, drift), path, row_group_size=125_000)
    return paths


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rows", type=int, default=ROWS)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print(*write(options.folder, options.rows, options.seed), sep="\n")
