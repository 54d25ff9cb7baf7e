"""Settings for fitting models, and for the search that a refresh makes."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from monitoring.settings.base import MonthField, Name, Section

# Simplest first: where two do equally well, the search takes the earlier. Boosting is only ever a benchmark.
FAMILIES = ("logit", "probit", "discriminant", "bayesian-logit", "bayesian-probit", "two-stage", "boosting")
BENCHMARK = "boosting"
TWO_STAGE = "two-stage"
DEFAULT_FAMILIES = tuple(family for family in FAMILIES if family != TWO_STAGE)

Window = Literal["latest-12", "latest-24", "latest-36", "all", "calm", "before-break", "since-break"]


def require_family(name: str) -> None:
    if name not in FAMILIES:
        raise ValueError(f'"{name}" is not a family. Choose from {", ".join(FAMILIES)}.')


class ModelOptions(Section):
    family: str = "logit"
    seed: int = Field(default=0, ge=0)
    # Edges for a number; groups of categories for anything else.
    bins: dict[str, list[float] | list[list[str]]] = {}
    trends: dict[str, Literal["rising", "falling", "peak", "valley", "free"]] = {}
    force_in: list[Name] = []
    force_out: list[Name] = []
    enforce_tolerance: bool = False
    inputs: Literal["woe", "raw"] = "woe"
    balanced: bool = False
    prior_file: Name | None = None
    prior_target: Name | None = None
    prior_strength: float = Field(default=0.5, ge=0, le=1)
    groups: dict[str, list[Name]] = {}
    # What an applicant is told in place of a characteristic's name.
    reasons: dict[str, Name] = {}
    # Special codes that an applicant can reach, such as one for "never in arrears". Reasons are measured from them too.
    reachable: dict[str, list[float]] = {}
    tree_depth: int = Field(default=5, ge=1, le=8)
    # The share of the root's impurity that a split must remove. Left out, it depends on the sample's size.
    tree_pruning: float | None = Field(default=None, ge=0, lt=1)

    @property
    def characteristics(self) -> set[str]:
        """Every characteristic that these options name."""
        grouped = [name for names in self.groups.values() for name in names]
        return {
            *self.bins,
            *self.trends,
            *self.force_in,
            *self.force_out,
            *grouped,
            *self.reasons,
            *self.reachable,
        }

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_family(self.family)
        if both := set(self.force_in) & set(self.force_out):
            raise ValueError(f'"{min(both)}" is forced both in and out.')
        if bool(self.prior_file) != bool(self.prior_target):
            raise ValueError(
                "prior_file and prior_target go together: the file, and its column that marks the bads."
            )
        return self


class Search(Section):
    families: Annotated[list[str], Field(min_length=1)] = list(DEFAULT_FAMILIES)
    windows: Annotated[list[Window], Field(min_length=1)] = list(get_args(Window))
    crises: list[Annotated[list[MonthField], Field(min_length=2, max_length=2)]] = []
    detect_breaks: bool = True
    max_rows: int = Field(default=300_000, ge=1000)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for family in self.families:
            require_family(family)
        if set(self.families) == {BENCHMARK}:
            raise ValueError(f"{BENCHMARK} is only a benchmark, so list another family too.")
        if any(first > last for first, last in self.crises):
            raise ValueError("each crisis is its first cohort and then its last.")
        return self
