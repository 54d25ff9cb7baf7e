"""History replayed on a copy of the warehouse, promoting whatever is recommended."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from monitoring.challenger.backtest.result import ReplayedPromotion, ReplayedRefresh
from monitoring.challenger.result import Refresh
from monitoring.challenger.trigger import trigger
from monitoring.checks.discrimination.measure import judged_gini
from monitoring.errors import FitError, InputError, SettingsError
from monitoring.months import Month
from monitoring.portfolio.version import distrusted_cohorts, save_version
from monitoring.progress import progress
from monitoring.warehouse import registry
from monitoring.warehouse.cache import CACHE_FOLDER
from monitoring.warehouse.connect import WAREHOUSE_FILE, open_warehouse
from monitoring.workspace.month import MonthJob, require_runnable
from monitoring.workspace.provenance import require_columns
from monitoring.workspace.settings_changes import require_unchanged
from monitoring.workspace.workspace import PathLike, Workspace, open_workspace, with_engine


@contextmanager
def working_copy(
    workspace: PathLike, start: Month, end: Month, spark: Any
) -> Iterator[tuple[Workspace, tuple[Month, ...]]]:
    """A copy that has forgotten every challenger and decision, and the cohorts that real decisions left distrusted.

    The workspace is locked only while it is copied, so the monthly job is not held up.
    """
    with tempfile.TemporaryDirectory(prefix="scorewatch-") as scratch:
        with open_workspace(workspace) as opened:
            require_unchanged(opened)
            if start > end:
                raise SettingsError(f"The range runs backwards, from {start} to {end}.")
            require_runnable(opened, start)
            require_runnable(opened, end)
            require_columns(opened, end)
            if start + (window := opened.settings.outcome.window_months) > end:
                raise InputError(
                    f"No cohort from {start} is mature at {end}. The earliest --to is {start + window}."
                )
            opened.database.copy_to(Path(scratch) / WAREHOUSE_FILE)
        with open_warehouse(Path(scratch), 0) as database:
            database.limit(opened.settings.warehouse.memory_mb, opened.settings.warehouse.threads)
            distrusted = distrusted_cohorts(database, end)
            registry.forget_challengers(database)
            with with_engine(replace(opened, database=database), spark, Path(scratch) / CACHE_FOLDER) as copy:
                yield copy, distrusted


def replay(
    copy: Workspace, distrusted: tuple[Month, ...], months: list[Month]
) -> tuple[list[ReplayedRefresh], list[ReplayedPromotion]]:
    """The monthly job's own steps, less the figures and pages that decide nothing."""
    refreshes, promotions, last_refresh = [], [], None
    for month in progress(months, "Replaying months"):
        job = MonthJob(copy, month, distrusted=distrusted)
        gini = judged_gini(job.portfolio, job.champion_in(month))
        due = trigger(month, gini, last_refresh, months[0], copy.settings.policy)
        if due.state != "pending":
            continue
        try:
            refresh, built = job.challenge().run(in_full=False)
        except FitError as error:
            refreshes.append(ReplayedRefresh(month=str(month), cause=due.cause, error=str(error)))
            continue
        last_refresh = month
        refreshes.append(
            ReplayedRefresh(month=str(month), cause=due.cause, recommendation=refresh.recommendation)
        )
        for each in built:
            save_version(copy.database, each.version, each.population)
        if version := refresh.recommended:
            decision = registry.Decision(
                action="promote",
                version=version,
                effective=str(month + 1),
                by="backtest",
                reason="Recommended",
            )
            registry.record_decision(copy.database, decision)
            promotions.append(_promotion(month, version, refresh))
    return refreshes, promotions


def _promotion(month: Month, version: str, refresh: Refresh) -> ReplayedPromotion:
    promotion = ReplayedPromotion(
        month=str(month),
        effective=str(month + 1),
        version=version,
        recommendation=refresh.recommendation,
        training=refresh.recalibration.training,
        champion_gini=refresh.champion_gini,
    )
    if refresh.recommendation == "recalibrate":
        return promotion
    return replace(
        promotion,
        training=refresh.training,
        family=refresh.family,
        window=refresh.window,
        challenger_gini=refresh.challenger_gini,
        p_value=refresh.p_value,
    )
