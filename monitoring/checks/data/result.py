from dataclasses import dataclass
from typing import Literal

from monitoring.intake.findings import GateFinding

CohortState = Literal["judged", "immature", "development", "survivors", "gap"]


@dataclass(frozen=True, kw_only=True)
class Cohort:
    cohort: str
    state: CohortState
    matures: str
    accounts: int
    # Only for one that is judged.
    bads: int | None = None
    unknown: int | None = None
    left_early: int | None = None


@dataclass(frozen=True, kw_only=True)
class DataResult:
    file: str
    history: bool
    rows: int
    set_aside: int
    # How the file was read. No note or check quotes a row's value.
    assumed: list[str]
    checks: list[GateFinding]
    cohorts: list[Cohort]
