from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class PartGain:
    """The paired test on a part of the hold-out."""

    accounts: int
    bads: int
    champion_gini: float | None = None
    challenger_gini: float | None = None
    gain: float | None = None
    gain_low: float | None = None
    gain_high: float | None = None
    reason: str | None = None

    @property
    def is_worse(self) -> bool:
        return self.gain_high is not None and self.gain_high < 0


@dataclass(frozen=True, kw_only=True)
class CohortGain(PartGain):
    cohort: str


@dataclass(frozen=True, kw_only=True)
class GroupGain(PartGain):
    group: str
    bad_rate: float | None
    champion_mean_pd: float | None
    challenger_mean_pd: float | None


@dataclass(frozen=True, kw_only=True)
class GradeMoves:
    """Each model's grades, riskiest first. The tables have a row for each of the champion's."""

    champion: list[str]
    challenger: list[str]
    accounts: list[list[int]]
    shares: list[list[float]]
