from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class BehaviourResult:
    lookback_months: int
    recent_months: int
    # Each derived characteristic's definition.
    derived: dict[str, str]
    scored: int
    in_default: int
    # None where nothing is derived from earlier months.
    short_history: int | None
