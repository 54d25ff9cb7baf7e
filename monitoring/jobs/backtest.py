"""Replay history under the refresh policy, promoting whatever is recommended."""

from typing import Any

from monitoring.challenger.backtest.measure import average_by_bads, realised_cohorts
from monitoring.challenger.backtest.report import backtest_page
from monitoring.challenger.backtest.result import Backtest, RealisedGini, RealisedPolicy
from monitoring.files import write_whole
from monitoring.months import Month, span
from monitoring.results import Document, rounded, to_document
from monitoring.warehouse.registry import FIRST_VERSION
from monitoring.workspace.due import runnable_months
from monitoring.workspace.faults import plain_faults
from monitoring.workspace.index import write_index
from monitoring.workspace.month import MonthJob
from monitoring.workspace.replay import replay, working_copy
from monitoring.workspace.workspace import PathLike, open_workspace


def backtest(workspace: PathLike, *, first: str, last: str, spark: Any = None) -> Document:
    """The Gini that the policy would have realised, beside that of the frozen first champion.

    It works on a copy of the warehouse, and writes only reports/backtest.html.
    """
    start, end = Month.parse(first), Month.parse(last)
    with plain_faults(), working_copy(workspace, start, end, spark) as (copy, distrusted):
        months = [month for month in runnable_months(copy) if start <= month <= end]
        refreshes, promotions = replay(copy, distrusted, months)
        job, page = MonthJob(copy, end, distrusted=distrusted), copy.folder / "reports" / "backtest.html"
        cohorts = list(realised_cohorts(job.portfolio, start, job.version(FIRST_VERSION), job.champion_in))
        result = Backtest(
            name=copy.settings.name,
            simulated=copy.settings.simulated,
            months=span(months),
            cohorts=[cohorts[0].cohort, cohorts[-1].cohort] if cohorts else None,
            accounts=sum(each.accounts for each in cohorts),
            bads=sum(each.bads for each in cohorts),
            frozen=RealisedGini(gini=average_by_bads((each.frozen_gini, each.bads) for each in cohorts)),
            policy=RealisedPolicy(
                gini=average_by_bads((each.policy_gini, each.bads) for each in cohorts),
                promotions=promotions,
                refreshes=refreshes,
            ),
            by_cohort=cohorts,
            settings=copy.settings.model_dump(mode="json"),
            report=str(page),
        )
        write_whole(page, backtest_page(rounded(result)))
    with open_workspace(workspace) as opened:
        write_index(opened)
    return to_document(result)
