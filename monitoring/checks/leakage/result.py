from dataclasses import dataclass, field

from monitoring.intake.leaks.suspects import Suspect
from monitoring.results import Status


@dataclass(frozen=True, kw_only=True)
class LeakageResult:
    ceiling: float
    # On the judged cohorts, and at development. At least one is known.
    now: float | None
    development: float | None
    # The characteristics that alone say more than an application usually does.
    dominant: list[str] = field(default_factory=list)
    # Under the ceiling, only those that the model reads.
    suspects: list[Suspect] = field(default_factory=list)
    status: Status = "grey"

    @property
    def is_above(self) -> bool:
        """A fact from after scoring may be in the development sample alone, or only in later files."""
        return any(gini is not None and gini > self.ceiling for gini in (self.now, self.development))
