from dataclasses import dataclass

from monitoring.checks.colours import Tested


@dataclass(frozen=True, kw_only=True)
class UnscoredResult(Tested):
    share: float | None = None
    development_share: float | None = None
