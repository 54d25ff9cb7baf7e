"""Every workspace at a glance, and the reports/status.json that each line is drawn from."""

import os
from dataclasses import dataclass, field
from typing import Annotated, Literal
from urllib.parse import quote

from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from monitoring.errors import InputError

STATUS_FILE = "status.json"

MonthText = Annotated[str, Field(pattern=r"^[0-9]{4}-(0[1-9]|1[0-2])$")]


class AwaitingDecision(BaseModel):
    month: MonthText
    challenger: str
    recalibrated: str | None
    recommendation: str


class WorkspaceStatus(BaseModel):
    """Where a workspace stands. After a decision, `champion` differs from the model that was `measured`."""

    format: Literal[1] = 1
    month: MonthText
    status: Literal["green", "amber", "red", "grey"]
    gini: FiniteFloat | None
    floor: FiniteFloat
    measured: str | None
    champion: str | None
    undecided: AwaitingDecision | None
    refresh_due: bool
    out_of_date: list[MonthText]


@dataclass
class Listing:
    folder: str
    monthly_dag: str
    refresh_dag: str
    name: str
    simulated: bool = False
    has_reports: bool = False
    status: WorkspaceStatus | None = None
    faults: list[str] = field(default_factory=list)

    @property
    def address(self) -> str:
        return quote(os.fsencode(self.folder), safe="")


def read_status(content: bytes) -> WorkspaceStatus:
    try:
        return WorkspaceStatus.model_validate_json(content)
    except ValidationError:
        raise InputError(
            f"reports/{STATUS_FILE} is damaged, or was written by a newer Scorewatch. "
            "Run the monthly job to write it again, or upgrade Scorewatch on Airflow's API server."
        ) from None


def overview_page(listings: list[Listing], has_home: bool) -> str:
    # Every Airflow process loads the plugin, and only the API server draws pages.
    from monitoring.rendering.templates import render_page

    return render_page("overview.html", "Scorewatch", False, listings=listings, has_home=has_home)
