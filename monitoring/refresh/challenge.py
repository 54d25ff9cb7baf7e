"""Search for a challenger, test it once against the champion, and recommend."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from monitoring.errors import FitError
from monitoring.measure.calibration import measure_calibration
from monitoring.measure.distribution import band_edges
from monitoring.measure.holdout import head_to_head, holdout_cohorts, overlap
from monitoring.models.external import PdColumn, Unfitted
from monitoring.models.fit_statistics import FitStatistics
from monitoring.models.model import Model
from monitoring.models.scorecard.model import Scorecard
from monitoring.models.training import Recipe
from monitoring.months import Month, holes, span
from monitoring.policy.colours import judge_pds
from monitoring.policy.recommendation import recommend
from monitoring.portfolio.baseline import freeze
from monitoring.portfolio.development import short_lookback
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.samples.files import outside_prior
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.sampling import at_most, score_cells
from monitoring.portfolio.samples.training import training_rows
from monitoring.portfolio.version import Version
from monitoring.refresh.evidence import evidence
from monitoring.refresh.search.measure import candidate_figures, search_before
from monitoring.results import Figures, to_document
from monitoring.warehouse.registry import next_versions
from monitoring.warehouse.snapshots import signature
from monitoring.workspace.workspace import Workspace

RECALIBRATION_COHORTS = 12


@dataclass(frozen=True)
class Built:
    """A version that is not stored yet, and the scored sample of its PSI baseline."""

    version: Version
    population: Sample


class Challenge:
    def __init__(self, workspace: Workspace, portfolio: Portfolio, champion: Version) -> None:
        if isinstance(champion.model, Unfitted):
            raise FitError(champion.model.reason)
        self.workspace, self.portfolio, self.champion = workspace, portfolio, champion
        self.settings = workspace.settings
        self.held_out = holdout_cohorts(portfolio, champion)
        self.holdout = portfolio.sample(self.held_out).kept_as("holdout")

    def run(self, in_full: bool = True) -> tuple[Figures, list[Built]]:
        """The refresh's figures, and the versions to store. Without `in_full`, only what decides is worked out."""
        settings, listed = self.settings, self.settings.monitored
        prior = outside_prior(
            self.workspace.database, self.workspace.folder, settings.model, listed, settings.input
        )
        recipe = Recipe(settings.model, settings.champion.scale, prior)
        searched = search_before(self.portfolio, self.held_out[0], recipe, in_full)
        chosen, names = searched.challenger, next_versions(self.workspace.database)
        assert chosen.fit
        statistics = chosen.fit.statistics.with_rows_drawn(searched.sampling)
        challenger = self._build(next(names), chosen.fit.model, statistics, chosen.cohorts)
        test = head_to_head(self.holdout, self.champion.model, chosen.fit.model)
        calibration = {
            "champion": self._calibration(self.champion),
            "challenger": self._calibration(challenger.version),
        }
        repriced, recalibration = self._recalibrate(next(names))
        calibration["recalibrated"] = self._calibration(repriced.version) if repriced else None
        overall = calibration["champion"]["overall"]
        advice = recommend(test, overall["status"] if repriced and overall else "grey", settings.policy)
        built = (
            [challenger, repriced] if repriced and advice["recommendation"] == "recalibrate" else [challenger]
        )
        trained_on = self.portfolio.every(chosen.cohorts)
        tried_on = at_most(self.holdout, settings.refresh.max_rows, "drawn_from_holdout").sample
        figures = {
            "challenger": challenger.version.version,
            "recalibrated": built[1].version.version if len(built) > 1 else None,
            "family": chosen.family,
            "window": chosen.window,
            "training": span(chosen.cohorts),
            "training_left_out": holes(chosen.cohorts),
            "training_accounts": chosen.accounts,
            "training_bads": chosen.bads,
            "validation": span(searched.validation),
            "holdout": span(self.held_out),
            "holdout_left_out": holes(self.held_out),
            **overlap(trained_on, self.holdout, settings.columns.borrower is not None),
            **test,
            **advice,
            "calibration": calibration,
            "recalibration": recalibration,
            "breaks": [
                {"cohort": str(Month(each.cohort)), "p_value": each.p_value} for each in searched.breaks
            ],
            "candidates": candidate_figures(searched, training_rows(tried_on, listed).training),
            "sampling": to_document(searched.sampling),
            "scorecard": scorecard_rows(chosen.fit.model),
            "champion_scorecard": scorecard_rows(self.champion.model),
        }
        if in_full:
            figures |= evidence(
                self.portfolio, self.holdout, self.champion, challenger.version, searched, recipe
            )
        return figures, built

    def _recalibrate(self, name: str) -> tuple[Built | None, Figures]:
        portfolio, model, last = self.portfolio, self.champion.model, self.held_out[0] - 1
        cohorts = portfolio.calendar.observed(
            (last - RECALIBRATION_COHORTS + 1).through(last), portfolio.window
        )
        scored = portfolio.every(cohorts).scored(model)
        scores, counts = score_cells(scored, model.higher_is, self.settings.refresh.max_rows)
        figures = {
            "training": span(cohorts),
            "accounts": counts.accounts,
            "bads": counts.bads,
            "reason": None,
        }
        try:
            if counts.bads < self.settings.policy.min_bads:
                raise FitError(f"The {RECALIBRATION_COHORTS} cohorts before the hold-out have too few bads.")
            repriced = model.recalibrated(scores, counts)
        except FitError as error:
            return None, figures | {"reason": str(error)}
        statistics = FitStatistics(recalibrated_from=self.champion.version)
        return self._build(
            name, repriced, statistics, cohorts, band_edges(self.champion.baseline.score)
        ), figures

    def _build(
        self,
        name: str,
        model: Model,
        statistics: FitStatistics,
        cohorts: list[Month],
        bands: Sequence[float] = (),
    ) -> Built:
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
            settings=self.settings.model_dump(mode="json"),
            warnings=tuple(short_lookback(portfolio, latest)),
        )
        return Built(version, typical or population)

    def _calibration(self, version: Version) -> Any:
        """On the hold-out, over the PDs' own horizon."""
        model, policy = version.model, self.settings.policy
        months = model.months if isinstance(model, PdColumn) else None
        if self.portfolio.has_later_loans:
            months = months or self.portfolio.window
        sample = self.portfolio.sample(self.held_out, months) if months else self.holdout
        figures = measure_calibration(sample.scored(model), version.baseline.score, model.higher_is, policy)
        judge_pds(figures, policy)
        return figures


def scorecard_rows(model: Model) -> list[Figures]:
    characteristics = model.characteristics if isinstance(model, Scorecard) else ()
    return [
        {"characteristic": each.name, "bin": bin.label, "points": points}
        for each in characteristics
        for bin, points in zip(each.bins, each.points, strict=True)
    ]
