"""Settings for reading files and for running: none of them defines a figure."""

import csv
import zoneinfo
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from monitoring.names import suggestion
from monitoring.settings.base import Address, Count, Name, Section


def _listed(given: Any) -> Any:
    """On the command line, a list is one line of CSV."""
    return (
        [each.strip() for each in next(csv.reader(given.splitlines()), [])]
        if isinstance(given, str)
        else given
    )


def _time_zone(name: str) -> str:
    if name not in (known := zoneinfo.available_timezones() - {"localtime", "Factory"}):
        nearest = suggestion(name, sorted(known)) or ' Give a name such as "Europe/Berlin" or "UTC".'
        raise ValueError(f"{name!r} is not a time zone.{nearest}")
    return name


class InputFormat(Section):
    """What the reader would otherwise work out from each file."""

    encoding: Name | None = None
    separator: Annotated[str, Field(min_length=1, max_length=4)] | None = None
    header_line: Count | None = None
    headings: Annotated[list[Name], BeforeValidator(_listed)] = []
    sheet: Name | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    time_zone: Annotated[str, AfterValidator(_time_zone)] | None = None
    missing: list[str] = []


class Expectation(Section):
    """A Great Expectations expectation. Its other keys are that expectation's own arguments."""

    model_config = ConfigDict(extra="allow")

    type: Name
    action: Literal["refuse", "warn", "set aside"] = "refuse"


Check = Literal["row_count", "missing_share", "constant", "rescaled", "repeat", "returned"]


class Quality(Section):
    """The checks against the month before warn, unless they are listed under `refuse`."""

    refuse: list[Check] = []
    allow: list[Literal["identity", "leap"]] = []
    row_change: float = Field(default=0.25, gt=0)
    missing_change: float = Field(default=0.10, gt=0)
    scale_change: float = Field(default=5, gt=1)
    expectations: list[Expectation] = []


class Email(Section):
    to: list[Address] = []
    red: list[Address] | None = None
    amber: list[Address] | None = None
    green: list[Address] | None = None
    grey: list[Address] | None = None
    sender: Address = "scorewatch@localhost"

    @model_validator(mode="after")
    def _fit_for_a_header(self) -> Self:
        lists = ([self.sender], self.to, self.red, self.amber, self.green, self.grey)
        for address in (address for listed in lists for address in listed or []):
            # In a header, "=?" starts an encoded word, which could hold a line break.
            if "=?" in address or not all(address.partition("@")[2].split(".")):
                raise ValueError(f"{address!r} is not a plain email address, such as model-risk@example.com.")
        return self

    def recipients(self, status: str) -> list[str]:
        own = getattr(self, status)
        return own if own is not None else self.to if status in ("amber", "red") else []


MAX_MEMORY_MB, MAX_THREADS = 2**24, 1024
# The context in which a settings file is validated. Settings stored before there was a limit must still open.
FROM_FILE = "from file"


class WarehouseLimits(Section):
    lock_wait_seconds: float = Field(default=60, ge=0)
    memory_mb: int = Field(default=1024, ge=128)
    threads: Count | None = None

    @field_validator("memory_mb", "threads")
    @classmethod
    def _within_reason(cls, value: int | None, info: ValidationInfo) -> int | None:
        most, unit = (
            (MAX_THREADS, "threads") if info.field_name == "threads" else (MAX_MEMORY_MB, "megabytes")
        )
        if info.context == FROM_FILE and (value or 0) > most:
            raise ValueError(
                f"{value:,} is over the limit of {most:,} {unit}. Give what this machine can spare."
            )
        return value


class Airflow(Section):
    """Airflow itself judges the schedule, when it reads the DAGs."""

    schedule: Name = "@monthly"
    check_seconds: int = Field(default=600, ge=1, le=86_400)
    late_after_days: int = Field(default=10, ge=0, le=365)
    retries: int = Field(default=5, ge=0, le=20)
    retry_seconds: int = Field(default=30, ge=1, le=3600)
    answer_within_days: float = Field(default=90, gt=0, le=3650)
    smtp_connection: Name = "smtp_default"
