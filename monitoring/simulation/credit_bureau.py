"""A seeded, simulated credit bureau: borrowers who hold several types of loan, seen month by month."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from monitoring.errors import SettingsError
from monitoring.months import Month

PRODUCTS = ("card", "personal loan", "mortgage", "car loan")
NUMERIC = ("income", "debt_to_income", "enquiries")
CATEGORICAL = ("region",)
REGIONS = ("north", "south", "central")

Columns = dict[str, NDArray[Any]]

# One value for each of PRODUCTS.
_MAIN_SHARES = np.array([0.30, 0.25, 0.25, 0.20])  # of borrowers, by the type that they usually hold
_LIMITS = np.array([4_000, 9_000, 150_000, 18_000])
_REPAID = np.array([0.15, 0.03, 0.005, 0.02])  # the usual payment, as a share of the balance
_CLOSING = np.array([1 / 60, 1 / 36, 1 / 96, 1 / 48])  # the chance, each month
_CARD, _CAR_LOAN = PRODUCTS.index("card"), PRODUCTS.index("car loan")

# A borrower's habits are standard normal and change slowly. Each shows in the file in its own way:
# spending in a card's utilisation, thrift in payments, carelessness in short arrears, debt in debt_to_income,
# and shopping for credit in enquiries.
_HABITS = ("spending", "thrift", "carelessness", "debt", "shopping")
_PERSISTENCE = 0.985
# What each habit adds to the log-odds that a loan gets into trouble: a row a product, a column a habit.
_DIFFERENT = np.array(
    [
        [1.3, 0.0, 0.0, 0.0, 0.2],
        [0.0, -1.3, 0.0, 0.2, 0.0],
        [0.0, 0.0, 0.5, 1.2, 0.0],
        [0.0, 0.0, 0.2, 0.0, 1.3],
    ]
)
_ALIKE = np.tile([0.0, 0.0, 0.5, 0.9, 0.8], (len(PRODUCTS), 1))

_HOLDS_MAIN, _HOLDS_OTHER = 0.9, 0.18
_DEFAULT, _WRITE_OFF = 3, 7  # in missed payments
_WARM_UP = 24  # months before the first, in which arrears and write-offs settle


@dataclass(frozen=True)
class Bureau:
    """A simulated bureau. No month depends on `months`, so a longer run extends a shorter one."""

    first: Month = Month.of(2021, 1)  # noqa: RUF009 (Month is frozen)
    months: int = 36
    borrowers: int = 5000  # there are about 1.4 open loans for each, though some hold none
    seed: int = 1
    alike: bool = (
        False  # whether every type is repaid in the same way, and the same habits foretell its defaults
    )
    trouble: float = 0.004  # the monthly chance that a loan of an average borrower starts to roll to default

    def __post_init__(self) -> None:
        for name, allowed, is_allowed in (
            ("months", "1 or more", self.months >= 1),
            ("borrowers", "from 1 to 9,999,999", 1 <= self.borrowers < 10**7),
            ("seed", "0 or more", self.seed >= 0),
            ("trouble", "a fraction between 0 and 1", 0 < self.trouble < 1),
        ):
            if not is_allowed:
                raise SettingsError(f"The bureau's {name} is {getattr(self, name)}. Make it {allowed}.")

    @property
    def last(self) -> Month:
        return self.first + (self.months - 1)


def snapshots(bureau: Bureau) -> Iterator[tuple[Month, pa.Table]]:
    """The open loans at each month's end. The book is already mature in the first month."""
    book = _Book(bureau, bureau.first - _WARM_UP - 1)
    while book.month < bureau.last:
        book.advance()
        if book.month >= bureau.first:
            yield book.month, book.extract()


class _Book:
    """Borrowers, and their open loans: at most one of each type. Only the current month is held."""

    def __init__(self, bureau: Bureau, month: Month) -> None:
        self.bureau, self.month, self.issued = bureau, month, 0
        self.rng = rng = np.random.default_rng(bureau.seed)
        size = bureau.borrowers
        # Types that are alike all run as car loans do, so that a payment or a balance means the same in each.
        runs_as = np.full(len(PRODUCTS), _CAR_LOAN) if bureau.alike else np.arange(len(PRODUCTS))
        self.repaid, self.closing, self.revolves = _REPAID[runs_as], _CLOSING[runs_as], runs_as == _CARD
        self.habits = rng.standard_normal((size, len(_HABITS)))
        self.income = np.round(rng.lognormal(np.log(34_000), 0.45, size), -2)
        self.region = rng.integers(len(REGIONS), size=size)
        self.enquiries = np.zeros(size, dtype=np.int64)
        main = rng.choice(len(PRODUCTS), size, p=_MAIN_SHARES)
        holds = np.where(main[:, None] == np.arange(len(PRODUCTS)), _HOLDS_MAIN, _HOLDS_OTHER)
        # Loans open as fast as they close, so the book neither grows nor shrinks.
        self.opening = self.closing * holds / (1 - holds)
        self.loans = self._opened(rng.random(holds.shape) < holds, seasoned=True)

    def advance(self) -> None:
        rng, self.month = self.rng, self.month + 1
        self.habits *= _PERSISTENCE
        self.habits += np.sqrt(1 - _PERSISTENCE**2) * rng.standard_normal(self.habits.shape)
        self.enquiries = rng.poisson(np.exp(0.9 + 0.7 * self._habit("shopping")))
        self._fall_behind()
        self._pay()

        loans = self.loans
        is_free = np.ones(self.opening.shape, dtype=bool)
        is_free[loans["borrower"], loans["product"]] = False
        is_free[loans["borrower"][loans["missed"] > 0]] = False  # nobody lends to a borrower in arrears
        new = self._opened(is_free & (rng.random(is_free.shape) < self.opening))
        stays = (loans["missed"] < _WRITE_OFF) & ~loans["is_repaid"]
        self.loans = {name: np.concatenate([values[stays], new[name]]) for name, values in loans.items()}

    def extract(self) -> pa.Table:
        loans, whose = self.loans, self.loans["borrower"]
        debt = np.clip(0.32 + 0.11 * self._habit("debt"), 0.01, 0.95).round(3)
        return pa.table(
            {
                "month": pa.repeat(str(self.month), len(whose)),
                "loan_id": _identifiers("L", loans["serial"]),
                "borrower_id": _identifiers("B", whose + 1),
                "product": pa.array(PRODUCTS).take(loans["product"]),
                "opened_on": loans["opened_on"],
                "credit_limit": loans["limit"],
                "balance": loans["balance"].round(2),
                "payment": loans["payment"].round(2),
                "days_past_due": 30 * loans["missed"],
                "income": self.income[whose],
                "debt_to_income": debt[whose],
                "enquiries": self.enquiries[whose],
                "region": pa.array(REGIONS).take(self.region[whose]),
            }
        )

    def _fall_behind(self) -> None:
        """A slip is soon made good. A loan in trouble misses every payment until it cures or is written off."""
        loans, bureau = self.loans, self.bureau
        whose, missed = loans["borrower"], loans["missed"]
        risk = (self.habits @ (_ALIKE if bureau.alike else _DIFFERENT).T)[whose, loans["product"]]
        luck, slip, closing = self.rng.random((3, len(whose)))
        starts = luck < _logistic(np.log(bureau.trouble / (1 - bureau.trouble)) + risk)
        goes_on = luck > np.where(missed < _DEFAULT, 0.15, 0.10)
        in_trouble = np.where(loans["in_trouble"], goes_on, starts)
        careless = _logistic(-3.4 + 1.2 * self._habit("carelessness"))[whose]
        slips = slip < np.select([missed == 0, missed == 1], [careless, 0.15], 0)
        loans["in_trouble"], loans["missed"] = in_trouble, np.where(in_trouble | slips, missed + 1, 0)
        loans["is_repaid"] = (missed == 0) & (closing < self.closing[loans["product"]])

    def _pay(self) -> None:
        loans = self.loans
        whose, is_paying = loans["borrower"], loans["missed"] == 0
        effort = 0.5 * self._habit("thrift")[whose] + 0.2 * self.rng.standard_normal(len(whose))
        share = np.minimum(self.repaid[loans["product"]] * np.exp(effort), 1)
        loans["payment"] = loans["balance"] * share * is_paying
        owed = loans["balance"] - loans["payment"]
        spends = is_paying & self.revolves[loans["product"]]
        loans["balance"] = np.where(spends, np.maximum(owed, loans["limit"] * self._drawn(whose)), owed)

    def _opened(self, chosen: NDArray[np.bool_], seasoned: bool = False) -> Columns:
        """New loans for the chosen borrowers and types, or `seasoned` ones at the ages of a mature book."""
        rng = self.rng
        whose, product = np.nonzero(chosen)
        size = len(whose)
        age = rng.geometric(self.closing[product]) - 1 if seasoned else np.zeros(size, dtype=np.int64)
        start = (np.datetime64(str(self.month)) - age.astype("timedelta64[M]")).astype("datetime64[D]")
        limit = np.round(_LIMITS[product] * rng.lognormal(0, 0.4, size) + 100, -2)
        owed = np.where(self.revolves[product], self._drawn(whose), (1 - self.repaid[product]) ** age)
        self.issued += size
        return {
            "serial": np.arange(self.issued - size, self.issued) + 1,
            "borrower": whose,
            "product": product,
            "opened_on": start + rng.integers(28, size=size).astype("timedelta64[D]"),
            "limit": limit,
            "balance": limit * owed,
            "payment": np.zeros(size),
            "missed": np.zeros(size, dtype=np.int64),
            "in_trouble": np.zeros(size, dtype=bool),
            "is_repaid": np.zeros(size, dtype=bool),
        }

    def _drawn(self, whose: NDArray[Any]) -> NDArray[np.float64]:
        """The share of a card's limit that each of these borrowers would use this month."""
        return _logistic(-0.4 + self._habit("spending")[whose] + 0.25 * self.rng.standard_normal(len(whose)))

    def _habit(self, name: str) -> NDArray[np.float64]:
        return self.habits[:, _HABITS.index(name)]


def _identifiers(prefix: str, numbers: NDArray[Any]) -> pa.Array:
    digits = pc.utf8_lpad(pa.array(numbers).cast(pa.string()), 9, "0")
    return pc.binary_join_element_wise(prefix, digits, "")


def _logistic(log_odds: NDArray[np.float64]) -> NDArray[np.float64]:
    return 1 / (1 + np.exp(-log_odds))
