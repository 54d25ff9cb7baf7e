"""What loans earn and lose. Nothing here has a default: no amount is ever assumed."""

from typing import Annotated

from pydantic import Field

from monitoring.settings.base import Fraction, Section

Amount = Annotated[float, Field(gt=0, le=1e15)]
Share = Annotated[float, Field(gt=0, lt=1)]

NEEDS = {
    "profit": ("currency", "average_loan", "margin", "years", "cost_of_bad"),
    "target": ("target_bad_rate",),
    "prices": ("cost_of_funds", "overheads", "loss_given_default", "margin"),
}


class Economics(Section):
    currency: Annotated[str, Field(min_length=1, max_length=16)] | None = None
    average_loan: Amount | None = None
    margin: Share | None = None
    years: Annotated[float, Field(gt=0, le=50)] | None = None
    cost_of_bad: Amount | None = None
    target_bad_rate: Share | None = None
    cost_of_funds: Fraction | None = None
    overheads: Annotated[list[Fraction], Field(min_length=3, max_length=3)] | None = None
    loss_given_default: Annotated[float, Field(ge=0, le=1)] | None = None

    def missing(self) -> dict[str, list[str]]:
        """For each part of the strategy, the settings that it still needs."""
        return {part: [key for key in keys if getattr(self, key) is None] for part, keys in NEEDS.items()}
