from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ConcentrationResult:
    grades: int
    herfindahl: float | None = None
    development_herfindahl: float | None = None
    p_value: float | None = None
    largest_grade: str | None = None
    largest_share: float | None = None
    reason: str | None = None
