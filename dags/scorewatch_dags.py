"""Airflow DAGs for each Scorewatch workspace under SCOREWATCH_HOME."""

import os
from datetime import timedelta
from pathlib import Path
from typing import Any

from airflow.sdk import DAG, Asset, task
from airflow.sdk.exceptions import AirflowSkipException

import monitoring

DEFAULTS = {"retries": 2, "retry_delay": timedelta(minutes=5)}


def dags_for(folder: Path) -> None:
    refresh_due = Asset(f"scorewatch_{folder.name}_refresh_due")

    @task
    def run_month(dag_run: Any = None) -> None:
        monitoring.run(folder, month=dag_run.conf.get("month"), defer_refresh=True)

    @task(outlets=[refresh_due])
    def wake_refresh() -> None:
        if not monitoring.status(folder)["refreshes_due"]:
            raise AirflowSkipException("No refresh is due.")

    @task
    def refresh() -> None:
        # A trigger is only a wake-up: what is due is read from the warehouse.
        for month in monitoring.status(folder)["refreshes_due"]:
            monitoring.refresh(folder, month=month)

    with DAG(
        f"scorewatch_{folder.name}_monthly", schedule="@monthly", max_active_runs=1, default_args=DEFAULTS
    ):
        run_month() >> wake_refresh()

    with DAG(
        f"scorewatch_{folder.name}_refresh",
        schedule=[refresh_due],
        max_active_runs=1,
        default_args=DEFAULTS,
        is_paused_upon_creation=False,
    ):
        refresh()


if home := os.environ.get("SCOREWATCH_HOME"):
    for settings in sorted(Path(home).absolute().glob("*/scorewatch.toml")):
        dags_for(settings.parent)
