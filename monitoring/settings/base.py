"""The kinds of value that settings are made of."""

import re
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
)

from monitoring.errors import SettingsError
from monitoring.months import Month


def _month(value: Any) -> Month:
    try:
        return Month.parse(value)
    except SettingsError as error:
        raise ValueError(str(error)) from None


def _address(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9.!#$%&'*+/=?^_`{|}~-]+@[A-Za-z0-9.-]+", text):
        raise ValueError(f"{text!r} is not a plain email address, such as model-risk@example.com.")
    return text


def as_text(value: Any) -> Any:
    return str(value).lower() if isinstance(value, int) else value


MonthField = Annotated[Month, PlainValidator(_month), PlainSerializer(str)]
Name = Annotated[str, Field(pattern=r"^[^\x00]+$")]
Address = Annotated[str, AfterValidator(_address)]
Fraction = Annotated[float, Field(ge=0, lt=1)]
Count = Annotated[int, Field(ge=1)]
Months = Annotated[int, Field(ge=1, le=600)]
MonthsOrNone = Annotated[int, Field(ge=0, le=600)]
Direction = Literal["safer", "riskier"]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, serialize_by_alias=True
    )
