"""Replay history under the refresh policy, promoting whatever is recommended."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from monitoring.errors import FitError, InputError, SettingsError
from monitoring.files import write_whole
from monitoring.measure.month import judged_gini
from monitoring.measure.realised import realised_ginis
from monitoring.months import Month, span
from monitoring.policy.trigger import trigger
from monitoring.portfolio.version import save_version
from monitoring.progress import progress
from monitoring.refresh.challenge import Challenge
from monitoring.results import RESULT_FORMAT, Figures, rounded
from monitoring.warehouse import registry
from monitoring.warehouse.cache import CACHE_FOLDER
from monitoring.warehouse.connect import WAREHOUSE_FILE, open_warehouse
from monitoring.workspace.index import write_index
from monitoring.workspace.month import MonthJob, require_runnable, runnable_months
from monitoring.workspace.provenance import arrivals
from monitoring.workspace.settings_changes import require_unchanged
from monitoring.workspace.workspace import PathLike, Workspace, open_workspace, plain_faults, with_engine

_PROMOTION = ("recommendation", "family", "window", "training", "champion_gini", "challenger_gini", "p_value")


def backtest(workspace: PathLike, *, first: str, last: str, spark: Any = None) -> Figures:
    """The Gini that the policy would have realised, beside that of the frozen first champion.

    It works on a copy of the warehouse, and writes only reports/backtest.html.
    """
    from monitoring.reports.backtest import backtest_page

    start, end = Month.parse(first), Month.parse(last)
    with plain_faults(), _rehearsal(workspace, start, end, spark) as (copy, real):
        months = [month for month in runnable_months(copy) if start <= month <= end]
        refreshes, promotions = _replay(copy, real, months)
        job = MonthJob(copy, end, real=real)
        realised = realised_ginis(job.portfolio, start, job.version(registry.FIRST_VERSION), job.champion_in)
        realised["policy"] |= {"promotions": promotions, "refreshes": refreshes}
        page = copy.folder / "reports" / "backtest.html"
        settings = copy.settings
        figures = {
            "format": RESULT_FORMAT,
            "name": settings.name,
            "simulated": settings.simulated,
            "months": span(months),
        }
        result = rounded(
            figures | realised | {"settings": settings.model_dump(mode="json"), "report": str(page)}
        )
        write_whole(page, backtest_page(result))
    with open_workspace(workspace) as opened:
        write_index(opened)
    return result


@contextmanager
def _rehearsal(
    workspace: PathLike, start: Month, end: Month, spark: Any
) -> Iterator[tuple[Workspace, registry.Timeline]]:
    """A copy that has forgotten every challenger and decision, and what was really decided.

    The workspace is locked only while it is copied, so the monthly job is not held up.
    """
    with tempfile.TemporaryDirectory(prefix="scorewatch-") as scratch:
        with open_workspace(workspace) as opened:
            require_unchanged(opened)
            if start > end:
                raise SettingsError(f"The range runs backwards, from {start} to {end}.")
            require_runnable(opened, start)
            require_runnable(opened, end)
            arrivals(opened, end)
            if start + (window := opened.settings.outcome.window_months) > end:
                raise InputError(
                    f"No cohort from {start} is mature at {end}. The earliest --to is {start + window}."
                )
            opened.database.copy_to(Path(scratch) / WAREHOUSE_FILE)
        with open_warehouse(Path(scratch), 0) as database:
            database.limit(opened.settings.warehouse.memory_mb, opened.settings.warehouse.threads)
            real = registry.timeline(database)
            registry.forget_challengers(database)
            with with_engine(replace(opened, database=database), spark, Path(scratch) / CACHE_FOLDER) as copy:
                yield copy, real


def _replay(
    copy: Workspace, real: registry.Timeline, months: list[Month]
) -> tuple[list[Figures], list[Figures]]:
    """The monthly job's own steps, less the figures and pages that decide nothing."""
    refreshes: list[Figures] = []
    promotions: list[Figures] = []
    last_refresh = None
    for month in progress(months, "Replaying months"):
        job = MonthJob(copy, month, real=real)
        champion = job.champion_in(month)
        due = trigger(
            month, judged_gini(job.portfolio, champion), last_refresh, months[0], copy.settings.policy
        )
        if due["state"] != "pending":
            continue
        refreshes.append({"month": str(month), "cause": due["cause"], "recommendation": None, "error": None})
        try:
            figures, built = Challenge(copy, job.portfolio, champion).run(in_full=False)
        except FitError as error:
            refreshes[-1]["error"] = str(error)
            continue
        last_refresh, refreshes[-1]["recommendation"] = month, figures["recommendation"]
        for each in built:
            save_version(copy.database, each.version, each.population)
        if version := registry.recommended(figures):
            registry.record_decision(
                copy.database, "promote", version, month + 1, "backtest", "Recommended", False
            )
            when = {"month": str(month), "effective": str(month + 1), "version": version}
            promotions.append(when | _promoted(figures))
    return refreshes, promotions


def _promoted(refresh: Figures) -> Figures:
    shown = {key: refresh[key] for key in _PROMOTION}
    if refresh["recommendation"] == "recalibrate":
        # The rest describes the challenger, which lost.
        shown |= dict.fromkeys(("family", "window", "challenger_gini", "p_value"))
        shown["training"] = refresh["recalibration"]["training"]
    return shown
