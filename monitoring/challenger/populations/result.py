from dataclasses import dataclass
from typing import Literal

from monitoring.results import Status

# "refitted" is the challenger's family, fitted to the whole book in folds.
ModelRole = Literal["champion", "challenger", "refitted", "local"]
# To "do we need our own scorecard here?"
Answer = Literal["yes", "no", "unproven"]


@dataclass(frozen=True, kw_only=True)
class ModelOnPopulation:
    """A model's AUC, and the Gini that it loses to the local model on the accounts that both score."""

    model: ModelRole
    fitted_on: str | None
    accounts: int
    bads: int
    auc: float | None = None
    auc_low: float | None = None
    auc_high: float | None = None
    loss: float | None = None
    loss_low: float | None = None
    loss_high: float | None = None
    p_value: float | None = None
    significant: bool = False
    # Whether the loss is material too.
    loses: bool = False
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class Population:
    population: str
    accounts: int
    bads: int
    training_accounts: int
    training_bads: int
    reason: str | None
    models: list[ModelOnPopulation]
    answer: Answer | None = None
    # The whole-book model that the answer rests on.
    against: ModelRole | None = None
    status: Status = "grey"

    @property
    def by_role(self) -> dict[ModelRole, ModelOnPopulation]:
        return {each.model: each for each in self.models}


@dataclass(frozen=True, kw_only=True)
class Populations:
    family: str
    folds: int | None
    # By the lender's column: its populations, and how many smaller ones were not measured.
    columns: dict[str, list[Population]]
    left_out: dict[str, int]
