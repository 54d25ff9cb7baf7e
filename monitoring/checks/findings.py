"""What a check says in the verdict, and what it is told of the report."""

from dataclasses import dataclass
from enum import IntEnum

from monitoring.results import Status
from monitoring.settings import Policy
from monitoring.terms import Terms


@dataclass(frozen=True, kw_only=True)
class ReportContext:
    # Both are None for `compare`. A month has no champion until a first model can be fitted.
    month: str | None
    champion: str | None
    policy: Policy
    terms: Terms
    is_weighted: bool = False
    has_products: bool = False


@dataclass(frozen=True)
class Finding:
    """A colour and its sentence."""

    status: Status
    text: str


class Priority(IntEnum):
    """Among causes of one colour, the lowest gives the headline."""

    OUTCOMES = 1
    POPULATION = 2
    RECENT_LENDING = 3
    PART_OF_THE_BOOK = 4


@dataclass(frozen=True, kw_only=True)
class Cause:
    # The colour that it gives the month, which may be milder than its own.
    status: Status
    priority: Priority
    # Finishes "Amber: ...".
    conclusion: str
    sentence: str
    action: str
