from dataclasses import dataclass

from monitoring.models.fit_statistics import FailedFeeds


@dataclass(frozen=True, kw_only=True)
class ThinBin:
    characteristic: str
    bin: str
    accounts: int
    bads: int
    points: float
    # The most that any bin of the characteristic gets.
    best_points: float
    # Whether it is an interval, and a sound one has at least its points.
    backed: bool = False


@dataclass(frozen=True, kw_only=True)
class Turn:
    """A bin at which a number's points change direction."""

    characteristic: str
    bin: str
    is_highest: bool


@dataclass(frozen=True, kw_only=True)
class CardReview:
    """A part is None where it could not be looked at."""

    thin_bins: list[ThinBin] | None
    turns: list[Turn] | None
    # The characteristics whose values the champion mostly ranks the other way.
    opposite_signs: list[str] | None
    # Those whose missing value gets at least the points of any interval or category.
    best_if_missing: list[str] | None
    failed_feeds: FailedFeeds | None
    # Those whose bins all have the same points.
    flat: list[str] | None = None
