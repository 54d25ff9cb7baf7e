"""Search for a challenger, test it once against the champion, and recommend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from monitoring.challenger.evidence import with_evidence
from monitoring.challenger.folds import retest_in_folds
from monitoring.challenger.holdout import head_to_head, holdout_cohorts, overlap
from monitoring.challenger.recommendation import criteria_of, recommend
from monitoring.challenger.result import HoldoutCalibration, PointsRow, Recalibration, Refresh
from monitoring.challenger.search.measure import candidate_results, search_before
from monitoring.challenger.search.result import BreakFound
from monitoring.checks.calibration.judge import judge_alone
from monitoring.checks.calibration.measure import calibration
from monitoring.checks.calibration.result import Calibration
from monitoring.errors import FitError
from monitoring.models.fit_statistics import FitStatistics
from monitoring.models.model import Model
from monitoring.models.training import Recipe
from monitoring.months import Month, holes, span
from monitoring.portfolio.baseline import freeze
from monitoring.portfolio.development import short_lookback
from monitoring.portfolio.grades import band_edges
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.pseudonyms import Pseudonyms
from monitoring.portfolio.samples.files import prior_from_file
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.sampling import at_most, score_cells
from monitoring.portfolio.samples.training import training_rows
from monitoring.portfolio.suspects import has_ceiling, suspect_inputs
from monitoring.portfolio.version import Version
from monitoring.warehouse.registry import next_versions
from monitoring.warehouse.snapshots import signature

RECALIBRATION_COHORTS = 12


@dataclass(frozen=True)
class NewVersion:
    """A version that is not stored yet, and the scored sample of its PSI baseline."""

    version: Version
    population: Sample


class Challenge:
    """`folder` is the workspace's, where a prior's file may be."""

    def __init__(self, portfolio: Portfolio, champion: Version, folder: Path) -> None:
        if champion.model.unfitted_reason:
            raise FitError(champion.model.unfitted_reason)
        self.portfolio, self.champion, self.folder = portfolio, champion, folder
        self.settings = portfolio.settings
        self.held_out = holdout_cohorts(portfolio, champion)
        self.holdout = portfolio.sample(self.held_out).kept_as("holdout")

    def run(self, in_full: bool = True) -> tuple[Refresh, list[NewVersion]]:
        """The refresh's figures, and the versions to store. Without `in_full`, only what decides is worked out."""
        settings, listed, database = self.settings, self.settings.monitored, self.portfolio.book.database
        prior = prior_from_file(database, self.folder, settings.model, listed, settings.input)
        recipe = Recipe(settings.model, settings.champion.scale, prior)
        search = search_before(self.portfolio, self.held_out[0], recipe, in_full)
        chosen, names = search.challenger, next_versions(database)
        assert chosen.fit
        statistics = chosen.fit.statistics.with_rows_drawn(search.sampling)
        challenger = self._build(next(names), chosen.fit.model, statistics, chosen.cohorts)
        test = head_to_head(self.holdout, self.champion.model, chosen.fit.model, settings.terms)
        recalibrated, recalibration = self._recalibrate(next(names))
        pds = HoldoutCalibration(
            champion=self._calibration(self.champion),
            challenger=self._calibration(challenger.version),
            recalibrated=self._calibration(recalibrated.version) if recalibrated else None,
        )
        overall = pds.champion.overall
        again = None
        # The retest can only stop a promotion, so a backtest needs it for nothing else.
        is_wanted = in_full or criteria_of(test, settings.policy).are_met
        if settings.is_behavioural and self.portfolio.window > 1 and is_wanted:
            training = self.portfolio.every(chosen.cohorts)
            again = retest_in_folds(
                training, self.holdout, self.champion.model, chosen.family, settings, recipe
            )
        advice = recommend(
            test,
            overall.status if overall and pds.is_helped_by_recalibration else "grey",
            settings.policy,
            challenger_has_ceiling=has_ceiling(chosen.fit.model, settings),
            champion_has_ceiling=has_ceiling(self.champion.model, settings),
            in_folds=again,
        )
        if advice.recommendation != "recalibrate":
            recalibrated = None
        shared_accounts, shared_borrowers = overlap(self.portfolio.every(chosen.cohorts), self.holdout)
        tried_on = at_most(self.holdout, settings.refresh.max_rows, "drawn_from_holdout").sample
        refresh = Refresh(
            **vars(test),
            challenger=challenger.version.version,
            recalibrated=recalibrated.version.version if recalibrated else None,
            recommendation=advice.recommendation,
            reason=advice.reason,
            criteria=advice.criteria,
            family=chosen.family,
            window=chosen.window,
            training=span(chosen.cohorts),
            training_left_out=holes(chosen.cohorts),
            training_accounts=chosen.accounts,
            training_bads=chosen.bads,
            validation=span(search.validation),
            holdout=[str(self.held_out[0]), str(self.held_out[-1])],
            holdout_left_out=holes(self.held_out),
            shared_accounts=shared_accounts,
            shared_borrowers=shared_borrowers if settings.columns.borrower else None,
            calibration=pds,
            recalibration=recalibration,
            breaks=[
                BreakFound(cohort=str(Month(each.cohort)), p_value=each.p_value) for each in search.breaks
            ],
            candidates=candidate_results(
                search, training_rows(tried_on, listed).training, challenger.version.baseline.in_sample
            ),
            sampling=search.sampling,
            scorecard=points_rows(challenger.version),
            champion_scorecard=points_rows(self.champion),
            in_folds=again,
        )
        if in_full:
            challenger = self._with_suspects(challenger)
            recalibrated = recalibrated and self._with_suspects(recalibrated)
            refresh = with_evidence(
                refresh, self.portfolio, self.holdout, self.champion, challenger.version, search, recipe
            )
        return refresh, [challenger, recalibrated] if recalibrated else [challenger]

    def _with_suspects(self, new: NewVersion) -> NewVersion:
        suspects = tuple(suspect_inputs(self.portfolio, new.version.model))
        return replace(new, version=new.version.model_copy(update={"suspects": suspects}))

    def _recalibrate(self, name: str) -> tuple[NewVersion | None, Recalibration]:
        portfolio, model, last = self.portfolio, self.champion.model, self.held_out[0] - 1
        cohorts = portfolio.calendar.observed(
            (last - RECALIBRATION_COHORTS + 1).through(last), portfolio.window
        )
        scored = portfolio.every(cohorts).scored(model)
        scores, counts = score_cells(scored, model.higher_is, self.settings.refresh.max_rows)
        sample = Recalibration(training=span(cohorts), accounts=counts.accounts, bads=counts.bads)
        try:
            if counts.bads < self.settings.policy.min_bads:
                raise FitError(f"The {RECALIBRATION_COHORTS} cohorts before the hold-out have too few bads.")
            recalibrated = model.recalibrated(scores, counts)
        except FitError as error:
            return None, replace(sample, reason=str(error))
        statistics = FitStatistics(recalibrated_from=self.champion.version)
        return self._build(
            name, recalibrated, statistics, cohorts, band_edges(self.champion.baseline.score)
        ), sample

    def _build(
        self,
        name: str,
        model: Model,
        statistics: FitStatistics,
        cohorts: list[Month],
        bands: Sequence[float] = (),
    ) -> NewVersion:
        portfolio = self.portfolio
        population = portfolio.sample(cohorts).scored(model).kept_as(f"training_{name}")
        latest = portfolio.typical(cohorts) if self.settings.is_behavioural else []
        typical = portfolio.sample(latest).scored(model).kept_as(f"typical_{name}") if latest else None
        unseen = self.holdout.scored(model).kept_as("holdout_scored")
        version = Version(
            version=name,
            as_of=portfolio.month,
            model=model,
            statistics=statistics,
            baseline=freeze(
                model, population, unseen, self.settings.monitored, bands, portfolio.window, typical
            ),
            development_cohorts=tuple(cohorts),
            gini_cohorts=tuple(self.held_out),
            typical_cohorts=tuple(latest),
            # Every cohort before the hold-out had a say in the choice, whatever the window.
            trained_through=self.held_out[0] - 1,
            snapshots=tuple(signature(list(portfolio.calendar.snapshots))),
            tells_loans_apart=portfolio.book.identities.by_opening_date,
            settings=self.settings.model_dump(mode="json"),
            warnings=tuple(short_lookback(portfolio, latest)),
        )
        return NewVersion(version, typical or population)

    def _calibration(self, version: Version) -> Calibration:
        """On the hold-out, over the PDs' own horizon."""
        model, policy = version.model, self.settings.policy
        months = model.pd_months
        if self.portfolio.has_later_loans:
            months = months or self.portfolio.window
        sample = self.portfolio.sample(self.held_out, months) if months else self.holdout
        found = calibration(
            sample.scored(model), version.baseline.score, model.higher_is, policy, self.settings.terms
        )
        return judge_alone(found, policy)


def points_rows(version: Version) -> list[PointsRow]:
    return [
        PointsRow(characteristic=each.name, bin=bin.label, points=points)
        for each in Pseudonyms.for_version(version).model(version.model).points_table
        for bin, points in zip(each.bins, each.points, strict=True)
    ]
