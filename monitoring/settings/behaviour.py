"""The characteristics that a behavioural score derives from its snapshots, and their settings."""

from dataclasses import dataclass
from typing import Self

from pydantic import Field, model_validator

from monitoring.names import suggestion
from monitoring.settings.base import Count, Months, Section


@dataclass(frozen=True)
class Derived:
    # The settings that must name a column.
    needs: tuple[str, ...]
    definition: str
    # The aggregate that gives a borrower's value from those of their loans.
    over_loans: str = "max"


_BALANCE_AND_LIMIT = ("columns.balance", "columns.limit")
_ARREARS = ("outcome.days_past_due",)

# sql/behaviour.sql works these out.
DERIVED = {
    "utilisation": Derived(_BALANCE_AND_LIMIT, "balance over limit; missing unless the limit is above zero"),
    "utilisation_momentum": Derived(
        _BALANCE_AND_LIMIT, "utilisation less that of {recent} before, or else of the oldest month since then"
    ),
    "utilisation_sd": Derived(
        _BALANCE_AND_LIMIT, "sample standard deviation of utilisation over the last {lookback}"
    ),
    "payment_ratio": Derived(
        ("columns.balance", "columns.payment"),
        "payments of the last {recent} over the balances owed the month before each",
        "min",
    ),
    "late_payments_recent": Derived(
        _ARREARS, "month ends {late} or more past due in the last {recent}", "sum"
    ),
    "late_payments_total": Derived(
        _ARREARS, "month ends {late} or more past due in the last {lookback}", "sum"
    ),
    "worst_arrears": Derived(_ARREARS, "most days past due in the last {lookback}"),
    "months_on_book": Derived(("columns.opened",), "calendar months since opening"),
    "history_months": Derived(
        (), "snapshots that show the account in the last {lookback}; fewer is a short history"
    ),
}
# In a young warehouse this only counts the months stored, so a model would learn the calendar from it.
HISTORY = "history_months"


class Behaviour(Section):
    lookback_months: int = Field(default=12, ge=2, le=60)
    recent_months: Count = 3
    late_from: Count = 1
    derive: list[str] | None = None
    migration_months: Months | None = None

    def definition(self, name: str) -> str:
        return DERIVED[name].definition.format(
            recent=_counted(self.recent_months, "month"),
            lookback=_counted(self.lookback_months, "month"),
            late=_counted(self.late_from, "day"),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.recent_months >= self.lookback_months:
            raise ValueError(
                f"recent_months ({self.recent_months}) must be below lookback_months ({self.lookback_months})."
            )
        for name in self.derive or ():
            if name not in DERIVED:
                advice = suggestion(name, DERIVED) or f" Choose from {', '.join(DERIVED)}."
                raise ValueError(f'"{name}" cannot be derived.{advice}')
        return self


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + "s" * (count != 1)
