"""A seeded, simulated loan book, with population drift and a crisis that changes what predicts default."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from monitoring.errors import SettingsError
from monitoring.months import Month

NUMERIC = ("age", "income", "debt_to_income", "years_employed", "loan_to_value", "enquiries")
CATEGORICAL = ("housing", "purpose", "sector", "region")
SPECIAL = {"income": (-999,)}
SEGMENTS = ("channel",)
PROTECTED = ("gender",)

Columns = dict[str, NDArray[Any]]

_SHARES = {
    "housing": {"owner": 0.25, "mortgage": 0.35, "tenant": 0.30, "family": 0.10},
    "purpose": {"car": 0.35, "home improvement": 0.25, "consolidation": 0.25, "business": 0.15},
    "sector": {"public": 0.2, "services": 0.35, "manufacturing": 0.2, "construction": 0.12, "tourism": 0.13},
    "region": {"north": 0.2, "south": 0.25, "east": 0.15, "west": 0.15, "central": 0.25},
    "channel": {"branch": 0.45, "online": 0.35, "broker": 0.20},
    "gender": {"female": 0.5, "male": 0.5},
}
_CRISIS_ODDS = 2.0  # the book's odds of default in a crisis, against those before it
_EARLY_AGES = np.arange(3, 13)
_EARLY_SHARES = np.array([14, 13, 12, 11, 10, 9, 8, 8, 8, 7]) / 100
_NEVER = 999  # months on book that no account reaches


@dataclass(frozen=True)
class Scenario:
    """A simulated lender. No cohort depends on `months`, so a longer run extends a shorter one."""

    first: Month = Month.of(2018, 1)  # noqa: RUF009 (Month is frozen)
    months: int = 60
    new_accounts: int = 1000  # a month
    seed: int = 1
    drift: float = 0.0  # standard deviations a year: age and income fall, debt to income rises
    crisis: Month | None = None  # cohorts from this month on default more often, and for other reasons
    bad_rate: float = 0.05  # the share at 90 days within 12 months, before any drift or crisis
    asset_correlation: float = 0.0  # each calendar year's cohorts share one economy, as in Basel's model

    def __post_init__(self) -> None:
        for name, allowed, is_allowed in (
            ("months", "1 or more", self.months >= 1),
            ("new_accounts", "from 1 to 9,999,999", 1 <= self.new_accounts < 10**7),
            ("seed", "0 or more", self.seed >= 0),
            ("drift", "from -5 to 5", -5 <= self.drift <= 5),
            ("bad_rate", "a fraction between 0 and 1", 0 < self.bad_rate < 1),
            ("asset_correlation", "from 0 to under 1", 0 <= self.asset_correlation < 1),
        ):
            if not is_allowed:
                raise SettingsError(f"The scenario's {name} is {getattr(self, name)}. Make it {allowed}.")

    @property
    def last(self) -> Month:
        return self.first + (self.months - 1)


def applications(scenario: Scenario, cohort: Month) -> pa.Table:
    """A cohort's accounts, with their months on book at 90 days (null if never) and true 12-month PD."""
    accounts, paths = _cohort(scenario, cohort)
    age = paths["default_age"].astype(np.int64)
    accounts = accounts.append_column("default_age", pa.array(age, mask=age == _NEVER))
    return accounts.append_column("true_pd", pa.array(paths["true_pd"]))


def snapshots(scenario: Scenario) -> Iterator[tuple[Month, pa.Table]]:
    """The book at each month's end. It starts empty, and closed accounts drop out."""
    book: dict[Month, tuple[pa.Table, Columns]] = {}
    for month in scenario.first.through(scenario.last):
        book[month] = _cohort(scenario, month)
        parts = []
        for cohort, (accounts, paths) in list(book.items()):
            age = month - cohort
            stays = paths["closing_age"] > age
            if not stays.any():
                del book[cohort]
                continue
            accounts, paths = accounts.filter(stays), {name: v[stays] for name, v in paths.items()}
            book[cohort] = accounts, paths
            parts.append(_extract(accounts, month, _days_past_due(paths, age), _balance(paths, age)))
        yield month, pa.concat_tables(parts)


def history(scenario: Scenario) -> pa.Table:
    """One extract at the last month. A closed account has no balance, and its last days past due."""
    parts = []
    for cohort in scenario.first.through(scenario.last):
        accounts, paths = _cohort(scenario, cohort)
        age = scenario.last - cohort
        days = _days_past_due(paths, np.minimum(age, paths["closing_age"] - 1))
        balance = np.where(paths["closing_age"] > age, _balance(paths, age), 0.0)
        part = _extract(accounts, scenario.last, days, balance)
        for name, ages in (("defaulted_on", paths["default_age"]), ("closed_on", paths["closing_age"])):
            part = part.append_column(name, pa.array(_first_day(cohort, ages + 1) - 1, mask=ages > age))
        parts.append(part)
    return pa.concat_tables(parts)


def _cohort(scenario: Scenario, cohort: Month) -> tuple[pa.Table, Columns]:
    """What the lender knows at opening, and what will become of each account."""
    rng = np.random.default_rng([scenario.seed, cohort.number])
    size = scenario.new_accounts
    people = _people(rng, size, shift=scenario.drift * (cohort - scenario.first) / 12)
    in_crisis = scenario.crisis is not None and cohort >= scenario.crisis
    true_pd = _logistic(_intercept(scenario.bad_rate, in_crisis) + _risk(people, in_crisis))
    if scenario.asset_correlation:
        true_pd = _given_the_economy(true_pd, scenario, cohort.year)
    serials = pa.array(cohort.number * 10**7 + np.arange(1, size + 1)).cast(pa.string())
    start = _first_day(cohort, 0)
    days = int((_first_day(cohort, 1) - start).astype(int))
    accounts = {
        "loan_id": pc.utf8_lpad(serials, 13, "0"),
        "opened_on": pa.array(start + rng.integers(days, size=size)),
        **{name: pa.array(people[name], from_pandas=True) for name in NUMERIC},  # NaN becomes null
        **{name: pa.array(list(shares)).take(people[name]) for name, shares in _SHARES.items()},
    }
    return pa.table(accounts), _paths(rng, true_pd)


def _given_the_economy(pds: NDArray[np.float64], scenario: Scenario, year: int) -> NDArray[np.float64]:
    from scipy.special import ndtr, ndtri

    economy, shared = (
        np.random.default_rng([scenario.seed, year, 1]).standard_normal(),
        scenario.asset_correlation,
    )
    return np.asarray(ndtr((ndtri(pds) - shared**0.5 * economy) / (1 - shared) ** 0.5))


def _people(rng: np.random.Generator, size: int, shift: float) -> Columns:
    """Applicants, moved by `shift` standard deviations. Categories are positions in _SHARES."""
    age, income, debt, tenure, security = rng.standard_normal((5, size))
    income = 0.3 * age + 0.954 * income
    debt = -0.2 * income + 0.98 * debt
    tenure = 0.4 * age + 0.917 * tenure
    years = np.clip(np.round(42 + 11 * (age - shift)), 18, 80)
    pay = np.round(34_000 * np.exp(0.45 * (income - shift)), -2)
    gap = rng.random(size)
    return {
        "age": years.astype(np.int64),
        "income": np.select([gap < 0.04, gap < 0.06], [np.nan, SPECIAL["income"][0]], pay),
        "debt_to_income": np.clip(0.32 + 0.11 * (debt + shift), 0.01, 0.95).round(3),
        "years_employed": np.minimum(5 * np.exp(0.8 * tenure), years - 16).round(1),
        "loan_to_value": np.clip(0.7 + 0.15 * security, 0.1, 1.25).round(3),
        "enquiries": rng.poisson(rng.gamma(2, 0.7, size)),
        **{name: rng.choice(len(s), size, p=list(s.values())) for name, s in _SHARES.items()},
    }


def _risk(people: Columns, in_crisis: bool) -> NDArray[np.float64]:
    """The true log-odds of default, less the intercept.

    In calm times the borrower's own record matters. In a crisis, their trade and their security do.
    """
    has_income = people["income"] > 0
    income = np.log(np.where(has_income, people["income"], 34_000) / 34_000) / 0.45
    debt = (people["debt_to_income"] - 0.32) / 0.11
    security = (people["loan_to_value"] - 0.7) / 0.15
    if in_crisis:
        return (
            0.54 * security
            + 0.08 * np.maximum(security, 0) ** 2
            + 0.12 * debt
            - 0.03 * income
            + np.array([-0.7, -0.15, 0.2, 0.85, 1.0])[people["sector"]]
            + np.array([-0.2, 0.0, 0.0, 0.65])[people["purpose"]]
        )
    return (
        0.37 * debt
        + 0.07 * np.maximum(debt, 0) ** 2
        - 0.22 * income
        + 0.4 * ~has_income
        + 0.03 * np.maximum(40 - people["age"], 0)
        - 0.36 * np.log1p(people["years_employed"])
        + 0.29 * np.minimum(people["enquiries"], 5)
        + 0.07 * security
        + np.array([-0.35, -0.15, 0.3, 0.2])[people["housing"]]
        + np.array([-0.1, -0.1, 0.25, 0.05])[people["purpose"]]
    )


@cache
def _intercept(bad_rate: float, in_crisis: bool) -> float:
    """Solved on one fixed population, so that cohorts keep their sampling noise and feel the drift."""
    odds = bad_rate / (1 - bad_rate) * (_CRISIS_ODDS if in_crisis else 1)
    risk = _risk(_people(np.random.default_rng(0), 100_000, shift=0), in_crisis)
    intercept = float(np.log(odds))
    for _ in range(20):
        rate = _logistic(intercept + risk).mean()
        intercept += float(np.log(odds * (1 - rate) / rate))
    return intercept


def _paths(rng: np.random.Generator, true_pd: NDArray[np.float64]) -> Columns:
    """Each account's life, in months on book. It is absent from the snapshots from `closing_age` on."""
    size = len(true_pd)
    term = rng.choice([24, 36, 48, 60], size, p=[0.2, 0.4, 0.2, 0.2])
    repaid = np.minimum(term, 1 + rng.geometric(0.012, size))

    # The first year's defaults are drawn ahead of prepayment, which keeps true_pd exact.
    is_bad = rng.random(size) < true_pd
    later = 12 + rng.geometric(np.maximum(true_pd / 20, 1e-12))
    early = rng.choice(_EARLY_AGES, size, p=_EARLY_SHARES)
    default = np.select([is_bad, later < repaid], [early, later], _NEVER)
    defaults = default != _NEVER
    closing = np.where(defaults, default + rng.integers(3, 7, size), repaid)

    # Up to two spells of arrears, each cured before the account closes or starts its roll to default.
    cured_by = np.where(defaults, default - 3, repaid - 1)
    ages = {"term": term, "default_age": default}
    for spell, (first, last) in {"early": (1, 12), "late": (15, 48)}.items():
        start = rng.integers(first, last + 1, size)
        end = start + 1 + (rng.random(size) < 0.25)
        happens = (rng.random(size) < 0.08 + 1.5 * true_pd) & (end <= cured_by)
        ages[f"{spell}_start"], ages[f"{spell}_end"] = np.where(happens, [start, end], _NEVER)
        vanishes = happens & ~defaults & (rng.random(size) < 0.01)
        closing = np.where(vanishes, np.minimum(closing, end), closing)
    ages["closing_age"] = closing

    amount = np.round(rng.lognormal(np.log(9000), 0.6, size) + 500, -2)
    return {"true_pd": true_pd, "amount": amount} | {name: v.astype(np.int16) for name, v in ages.items()}


def _days_past_due(paths: Columns, age: int | NDArray[Any]) -> NDArray[np.int64]:
    missed = np.maximum(age - paths["default_age"] + 3, 0)
    for spell in ("early", "late"):
        start, end = paths[f"{spell}_start"], paths[f"{spell}_end"]
        missed = np.where((start <= age) & (age < end), age - start + 1, missed)
    return 30 * missed.astype(np.int64)


def _balance(paths: Columns, age: int) -> NDArray[np.float64]:
    """Equal repayments of principal, less those missed."""
    paid = age - _days_past_due(paths, age) // 30
    return np.round(paths["amount"] * (1 - paid / paths["term"]), 2)


def _extract(accounts: pa.Table, month: Month, days: NDArray[Any], balance: NDArray[Any]) -> pa.Table:
    return (
        accounts.add_column(0, "month", pa.repeat(str(month), len(accounts)))
        .add_column(3, "days_past_due", pa.array(days))
        .add_column(4, "balance", pa.array(balance))
    )


def _first_day(cohort: Month, age: int | NDArray[Any]) -> Any:
    return (np.datetime64(str(cohort)) + np.asarray(age, "timedelta64[M]")).astype("datetime64[D]")


def _logistic(log_odds: NDArray[np.float64]) -> NDArray[np.float64]:
    return 1 / (1 + np.exp(-log_odds))
