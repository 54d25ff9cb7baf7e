"""What a check's folder provides."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any, Generic, TypeVar

from monitoring.checks.colours import Family, HasPValue, Significance
from monitoring.checks.findings import Cause, Finding, LikelyCause, ReportContext
from monitoring.checks.samples import MonthSamples, SamplePair
from monitoring.rendering.tables import Table
from monitoring.results import Status
from monitoring.settings import Policy
from monitoring.warehouse.ledger import MonthSummary

R = TypeVar("R")


@dataclass(frozen=True)
class Colour(Generic[R]):
    """A colour that a check gives the month: a key of the result's `checks`, and a column of the index."""

    key: str
    title: str
    status: Callable[[R], Status]
    # A figure to show beside it in the index.
    figure: Callable[[MonthSummary], str] = lambda month: ""
    # Left out of a month to which its check does not apply, where any other colour is grey.
    is_optional: bool = False
    # Whether it leaves so much in doubt that the month cannot be green.
    withholds_green: Callable[[R], bool] = lambda found: False


def _nothing(*_: object) -> tuple[()]:
    return ()


@dataclass(frozen=True, kw_only=True)
class Check(Generic[R]):
    """`R` is its result. Where that is None or empty the check does not apply, and nothing more is asked of it."""

    # The name of its folder, and its key in result.json.
    key: str
    result_type: Any
    measure: Callable[[MonthSamples], R | None]
    compare: Callable[[SamplePair], R | None] = lambda pair: None
    # Whether `verify` measures it again.
    is_recomputed: bool = True

    # Its p-values, each in a family that Holm's correction runs over. `judge` is told which are significant.
    tests: Callable[[R], Iterable[tuple[Family, HasPValue]]] = _nothing
    judge: Callable[[R, Significance, Policy], R] = lambda found, significance, policy: found
    colours: Sequence[Colour[R]] = ()
    warnings: Callable[[R, Policy], Iterable[str]] = _nothing

    # Its templates (section.html, and any method.html or style.css) see this as `say`, and the result as `found`.
    report: ModuleType
    # Lines for the first screen and the email.
    findings: Callable[[R, ReportContext], Iterable[Finding]] = _nothing
    # Why it makes the month amber or red, and what to do: the verdict's headline and action.
    causes: Callable[[R, ReportContext], Iterable[Cause]] | None = None
    # Faults in what the model is given. The verdict names them ahead of what they cause.
    likely_causes: Callable[[R, ReportContext], Iterable[LikelyCause]] = _nothing
    tables: Callable[[R, ReportContext], Iterable[Table]] = _nothing
