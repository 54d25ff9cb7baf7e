"""What a check says in the verdict, and what it is told of the report."""

from dataclasses import dataclass
from enum import IntEnum

from monitoring.results import Status
from monitoring.settings import Policy
from monitoring.terms import Terms

# The subject of every likely cause that suspects facts from after scoring, so that only one is named.
RECORDED_LATER = "when each characteristic is recorded"


@dataclass(frozen=True, kw_only=True)
class ReportContext:
    # Both are None for `compare`. A month has no champion until a first model can be fitted.
    month: str | None
    champion: str | None
    # A version from an earlier month that is recommended, and undecided.
    recommended: str | None = None
    policy: Policy
    terms: Terms
    is_weighted: bool = False
    has_products: bool = False
    # The lender's columns that could account for this month's shifts, each by its `heading_key`.
    shifted: frozenset[str] = frozenset()
    # Whether overall calibration is an alarm, and whether that is because the PDs are too high.
    are_pds_off: bool = False
    has_too_few_bads: bool = False


@dataclass(frozen=True)
class Finding:
    """A colour and its sentence."""

    status: Status
    text: str
    is_inconclusive: bool = False

    @classmethod
    def inconclusive(cls, text: str) -> "Finding":
        return cls("grey", text, is_inconclusive=True)

    @property
    def word(self) -> str:
        return "Inconclusive" if self.is_inconclusive else self.status.capitalize()


class Priority(IntEnum):
    """Among causes of one colour, the lowest gives the headline."""

    # A fault in what the model is given, which puts the other figures in doubt.
    INPUTS = 0
    RANKING = 1
    OUTCOMES = 2
    POPULATION = 3
    RECENT_LENDING = 4
    PART_OF_THE_BOOK = 5


@dataclass(frozen=True, kw_only=True)
class Cause:
    # The colour that it gives the month, which may be milder than its own.
    status: Status
    priority: Priority
    # Finishes "Amber: ...".
    conclusion: str
    sentence: str
    action: str


@dataclass(frozen=True, kw_only=True)
class LikelyCause:
    """It has no colour of its own."""

    # What is at fault. Of two about one column, only the first is named.
    subject: str
    # The keys of the checks whose alarms it would account for.
    explains: tuple[str, ...]
    conclusion: str
    sentence: str
    action: str
