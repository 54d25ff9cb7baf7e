"""Small runs of the product on simulated loans.

Each takes a folder and gives the pages to open and the loans behind them. To add one, list it in RUNS.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

import monitoring
from monitoring.months import Month
from monitoring.simulation import credit_bureau, loan_book
from tests import kit

SMALL = loan_book.Scenario(first=Month.of(2018, 1), months=10, new_accounts=500, bad_rate=0.2)
SETTINGS = kit.SIMULATED | {
    "outcome": {"window_months": 4, "days_past_due": "days_past_due"},
    "development": {"from": "2018-01", "to": "2018-03"},
    "champion": {"score": "score", "higher_is": "safer"},
    "email": None,
}
ONLY = {"categorical": [], "special": None, "segments": [], "protected": []}


def scored(scenario=SMALL):
    loans = kit.book(scenario)
    debt = loans.debt_to_income.fillna(loans.debt_to_income.median())
    return loans.assign(score=(600 + loans.age - 30 * (debt - debt.mean()) / debt.std()).round())


def last_month(folder, loans, **changes):
    kit.workspace(folder, SETTINGS, **changes)
    monitoring.ingest(folder, kit.save(loans, folder / "book.parquet"))
    monitoring.run(folder)
    return sorted((folder / "reports").rglob("*.html")), loans


def crisis(folder):
    loans = kit.book(replace(kit.CRISIS, months=49))
    kit.workspace(folder, kit.SIMULATED, email=None, economics=kit.ECONOMICS)
    monitoring.ingest(folder, kit.save(loans, folder / "book.parquet"))
    challenger = monitoring.run(folder, month="2021-12")["refresh"]["challenger"]
    monitoring.promote(folder, challenger, by="Model risk", reason="It ranks recent loans better.")
    monitoring.run(folder, month="2022-01")
    names = ("2021-12/monitoring.html", "2021-12/comparison.html", "2022-01/monitoring.html", "index.html")
    monitoring.backtest(folder, first="2021-01", last="2022-01")
    names += ("audit.html", "backtest.html")
    return [folder / "reports" / name for name in names], loans


def first_month(folder):
    return last_month(folder, scored(replace(SMALL, months=1)), development={"to": "2018-01"})


def no_outcomes_yet(folder):
    return last_month(folder, scored(replace(SMALL, months=4)))


def no_bads(folder):
    return last_month(folder, scored().assign(days_past_due=0))


def no_new_accounts(folder):
    loans = scored()
    return last_month(folder, loans[pd.to_datetime(loans.opened_on) < "2018-10-01"])


def one_characteristic(folder):
    return last_month(folder, scored(), characteristics=ONLY | {"numeric": ["age"]})


def two_hundred_characteristics(folder):
    loans = scored(replace(SMALL, new_accounts=150))
    account, names = pd.factorize(loans.loan_id)[0], [f"bureau_{n}" for n in range(200)]
    values = np.random.default_rng(1).normal(size=(account.max() + 1, 200)).round(2)[account]
    values[(pd.to_datetime(loans.opened_on) >= "2018-10-01").to_numpy(), :60] += 1
    loans = loans.join(pd.DataFrame(values, columns=names))
    return last_month(folder, loans, characteristics=ONLY | {"numeric": names})


def long_and_non_latin_names(folder):
    names = {"age": "申込者の年齢" * 12, "region": "Регион_" * 15, "channel": "W" * 90, "gender": "الجنس"}
    loans = scored()
    for column in ("region", "channel", "gender"):
        loans[column] = "Πολύ_μεγάλο_όνομα_" * 5 + loans[column]
    characteristics = ONLY | {"numeric": [names["age"]], "categorical": [names["region"]]}
    characteristics |= {"segments": [names["channel"]], "protected": [names["gender"]]}
    return last_month(
        folder, loans.rename(columns=names), name="個人ローン" * 30, characteristics=characteristics
    )


def two_files(folder):
    files, frames = [], []
    for month in (Month.of(2018, 1), Month.of(2021, 1)):
        loans = loan_book.applications(replace(kit.CRISIS, new_accounts=3000), month).to_pandas()
        frames.append(loans.assign(bad=(loans.pop("default_age") <= 12).astype(int)))
        files.append(kit.save(frames[-1], folder / f"{month}.csv"))
    monitoring.compare(
        *files, pd="true_pd", target="bad", ignore=["loan_id", "opened_on"], out=folder / "reports"
    )
    return sorted((folder / "reports").glob("*.html")), pd.concat(frames)


def bureau(folder, score=None, **changes):
    months = credit_bureau.snapshots(credit_bureau.Bureau(months=14, borrowers=3000, trouble=0.01))
    loans = pd.concat([table.to_pandas() for _, table in months], ignore_index=True)
    kit.workspace(folder, kit.BUREAU, **changes)
    monitoring.ingest(folder, kit.save(loans.assign(score=score), folder / "book.parquet"))
    monitoring.run(folder)
    monitoring.backtest(folder, first="2021-10", last="2022-02")
    return sorted((folder / "reports").rglob("*.html")), loans


def behavioural_with_twenty_grades(folder):
    def score(loans):
        points = 700 - 200 * loans.debt_to_income - 4 * loans.enquiries - loans.days_past_due
        return points.round().where(loans.index % 50 > 0)

    champion = {"score": "score", "higher_is": "safer", "bands": list(range(575, 670, 5))}
    return bureau(folder, score, champion=champion)


def borrowers(folder):
    return bureau(folder, unit="borrower")


RUNS = (
    crisis,
    first_month,
    no_outcomes_yet,
    no_bads,
    no_new_accounts,
    one_characteristic,
    two_hundred_characteristics,
    long_and_non_latin_names,
    two_files,
    behavioural_with_twenty_grades,
    borrowers,
)
