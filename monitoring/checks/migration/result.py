from dataclasses import dataclass, field

from monitoring.results import Span


@dataclass(frozen=True, kw_only=True)
class MigrationRow:
    grade: str
    accounts: int
    counts: list[int]
    weights: list[float]
    shares: list[float] | None


@dataclass(frozen=True, kw_only=True)
class MigrationTotals:
    """start - defaulted - left + cured + entered = end."""

    start: int
    defaulted: int
    left: int
    left_unknown: int
    cured: int
    entered: int
    end: int


@dataclass(frozen=True, kw_only=True)
class MoveShares:
    """Of those with a grade at both dates."""

    accounts: int
    up: float | None = None
    unchanged: float | None = None
    down: float | None = None
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class Bandwidth:
    value: float | None = None
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class MoveTest:
    from_: str
    to: str
    z: float | None = None
    p_value: float | None = None
    significant: bool = False
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class MigrationResult:
    """With a `reason`, it has only its grades and columns."""

    grades: list[str]
    columns: list[str]
    months: Span | None = None
    rows: list[MigrationRow] = field(default_factory=list)
    totals: MigrationTotals | None = None
    moves: MoveShares | None = None
    upper_bandwidth: Bandwidth | None = None
    lower_bandwidth: Bandwidth | None = None
    tests: list[MoveTest] | None = None
    reason: str | None = None
