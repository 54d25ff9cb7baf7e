"""The samples that checks measure. Each is drawn once, by the first check that asks for it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from monitoring.models.model import Model
from monitoring.months import Month, in_words
from monitoring.portfolio.baseline import Baseline, freeze
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.samples.distribution import Distribution
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.version import Version, development_scores
from monitoring.settings import Policy
from monitoring.settings.schema import Characteristics
from monitoring.stats.discrimination import Curve, ScoreCounts


class MonthSamples:
    """A month's portfolio, scored by its champion. `challenger` is one that awaits a decision."""

    def __init__(
        self, portfolio: Portfolio, champion_in: Callable[[Month], Version], challenger: Version | None = None
    ) -> None:
        self.portfolio, self.champion_in, self.challenger = portfolio, champion_in, challenger
        self.champion = champion_in(portfolio.month)
        self.model, self.baseline = self.champion.model, self.champion.baseline
        self.settings = portfolio.settings
        self.policy, self.terms = self.settings.policy, self.settings.terms

    @property
    def newest_cohorts(self) -> list[Month]:
        return self.portfolio.trusted(self.portfolio.newest_cohorts(self.portfolio.month), self.model)

    @cached_property
    def newest(self) -> Sample:
        """The latest cohorts, which have no outcomes yet."""
        return self.portfolio.population(self.newest_cohorts).scored(self.model).kept_as("newest")

    @cached_property
    def distributions(self) -> tuple[Distribution, Distribution]:
        """The score at development, and in the newest cohorts."""
        return development_scores(self.portfolio.book.database, self.champion), self.newest.distribution()

    @cached_property
    def judged_cohorts(self) -> list[Month]:
        return self.portfolio.trusted(
            self.portfolio.judged_cohorts(self.champion.trained_through), self.model
        )

    @cached_property
    def judged(self) -> Sample:
        """The latest mature cohorts."""
        return self.portfolio.sample(self.judged_cohorts).scored(self.model).kept_as("judged")

    @cached_property
    def ranked(self) -> tuple[ScoreCounts, Curve]:
        return self.judged.ranked_with_curve(self.model.higher_is)

    @property
    def overlaps_development(self) -> bool:
        """Whether some judged cohorts also gave the development Gini."""
        return bool(set(self.judged_cohorts) & set(self.champion.gini_cohorts))

    @property
    def pd_months(self) -> int:
        """PDs are judged over their own horizon, where that is not the window."""
        return self.model.pd_months or self.portfolio.window

    @property
    def calibration_cohorts(self) -> list[Month]:
        after = self.champion.trained_through
        latest = self.portfolio.calendar.latest(self.policy.gini_cohorts, self.pd_months, after)
        return self.portfolio.trusted(latest, self.model)

    @cached_property
    def calibration_sample(self) -> Sample:
        portfolio = self.portfolio
        if self.pd_months == portfolio.window and not portfolio.has_later_loans:
            return self.judged
        return portfolio.sample(self.calibration_cohorts, self.pd_months).scored(self.model)

    @property
    def recent_cohorts(self) -> list[Month]:
        """From the start of the judged pool to this month."""
        month = self.portfolio.month
        return (month - self.portfolio.window - self.policy.gini_cohorts + 1).through(month)

    def why_unjudged(self, cohorts: list[Month], months: int) -> str | None:
        """Why these cohorts' outcomes after so many months cannot judge the champion, if they cannot."""
        calendar, after = self.portfolio.calendar, self.champion.trained_through
        if not cohorts and calendar.latest(1, months, after):
            return "the latest mature cohorts were scored while this model was out of use"
        return self.model.unfitted_reason if cohorts else calendar.why_none(months, after)

    def warnings(self) -> list[str]:
        recent = self.recent_cohorts
        doubtful = in_words(sorted(set(recent) - set(self.portfolio.trusted(recent, self.model))))
        said = f"Cohorts {doubtful} are left out: another model was in use, and may have filled the score column."
        gaps = self.portfolio.calendar.warnings(since=recent[0])
        return [*self.champion.warnings, *([said] if doubtful else []), *gaps]


@dataclass(frozen=True, kw_only=True)
class SamplePair:
    """The two samples of `compare`."""

    model: Model
    policy: Policy
    baseline: Baseline
    current: Sample
    distributions: tuple[Distribution, Distribution]
    ranked: tuple[ScoreCounts, Curve]
    # Why the current sample has no outcomes, if that is known.
    no_outcomes: str | None

    @classmethod
    def of(
        cls,
        model: Model,
        development: Sample,
        current: Sample,
        listed: Characteristics,
        no_outcomes: str | None,
    ) -> "SamplePair":
        then, now = development.scored(model), current.scored(model)
        # Sorting scores in memory takes one core, so it goes first, while the files are being hashed on another.
        distributions, ranked = (
            (then.distribution(), now.distribution()),
            now.ranked_with_curve(model.higher_is),
        )
        then.prepare_ranking(model.higher_is)
        return cls(
            model=model,
            policy=Policy(),
            baseline=freeze(model, then, then, listed),
            current=now,
            distributions=distributions,
            ranked=ranked,
            no_outcomes=no_outcomes,
        )

    def warnings(self) -> list[str]:
        gini = self.baseline.performance.gini
        backwards = "The development Gini is negative: the score ranks backwards. Check --higher-is."
        return [backwards] if gini and gini.value < 0 else []
