"""Airflow DAGs for each Scorewatch workspace under SCOREWATCH_HOME. docs/airflow.md describes them."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any
from urllib.parse import quote

from airflow.providers.standard.operators.empty import EmptyOperator
from airflow.providers.standard.operators.hitl import HITLOperator
from airflow.providers.standard.operators.trigger_dagrun import TriggerDagRunOperator
from airflow.sdk import (
    DAG,
    Asset,
    Connection,
    CronTriggerTimetable,
    Param,
    Variable,
    get_current_context,
    task,
)
from airflow.sdk.exceptions import AirflowFailException, AirflowNotFoundException, AirflowSkipException
from airflow.sdk.log import mask_secret
from croniter import croniter  # type: ignore[import-untyped]

import monitoring
from monitoring import ScorewatchError, TemporaryError
from monitoring.errors import FitError
from monitoring.months import Month
from monitoring.settings import SETTINGS_FILE, load_settings
from monitoring.settings.operations import Airflow

LONGEST_WAIT = timedelta(days=800)
NO_CAUSE = "A task was killed, or met an unexpected fault. Its log in Airflow may say more."
ADVICE = {"promote": "promote the challenger", "recalibrate": "promote the recalibrated champion"}


class Portfolio:
    """A workspace as Airflow sees it. One with a fault keeps its DAGs, so that its open runs keep their tasks."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.options, self.fault = folder, Airflow(), ""
        legal = re.sub(r"[^\w.-]|\.(?=\.)", "_", folder.name)[:200]
        self.renamed = legal != folder.name
        self.id = f"scorewatch_{legal}" + (f"-{digest(folder.name)}" if self.renamed else "")
        self.schedule = timetable(self.options.schedule)
        self.refresh_due = Asset(f"{quote(self.id)}_refresh_due"[-1500:])
        try:
            self.options = load_settings(folder).airflow
            self.schedule = timetable(self.options.schedule)
        except Exception as error:
            self.fault = printable(str(error))

    def dag(self, kind: str, schedule: Any) -> DAG:
        renamed = f'The folder "{printable(self.folder.name)}" is no legal DAG id, so this one stands for it.'
        note = self.fault or (renamed if self.renamed else None)
        return DAG(
            f"{self.id}_{kind}",
            description=note,
            doc_md=note and "".join(f"    {line}\n" for line in note.splitlines()),
            tags=["scorewatch", *(["scorewatch-fault"] if note else [])],
            schedule=schedule,
            catchup=False,
            is_paused_upon_creation=False,
            # A run that waits, for a file or a person, counts as active. The warehouse's lock keeps order.
            max_active_runs=1000,
            default_args={
                "retries": self.options.retries,
                "retry_delay": timedelta(seconds=self.options.retry_seconds),
                "retry_exponential_backoff": 2.0,
                "max_retry_delay": timedelta(hours=1),
                "max_active_tis_per_dag": 1,
            },
        )

    def status(self) -> dict[str, Any]:
        return dict(monitoring.status(self.folder))

    def smtp_url(self) -> str | None:
        if url := os.environ.get("SCOREWATCH_SMTP_URL"):
            return url
        try:
            server = Connection.get(self.options.smtp_connection)
        except AirflowNotFoundException:
            return None
        off = {key for key, value in server.extra_dejson.items() if str(value).lower() in ("true", "1")}
        scheme = "smtps" if "disable_ssl" not in off else "smtp" if "disable_tls" in off else "smtp+starttls"
        user, password = quote(server.login or "", safe=""), quote(server.password or "", safe="")
        if password:
            mask_secret(password)
        login, port = f"{user}:{password}@" if user else "", f":{server.port}" if server.port else ""
        host = f"[{server.host}]" if ":" in (server.host or "") else server.host or ""
        return f"{scheme}://{login}{host}{port}"

    def notify(self, key: str, subject: str, body: str) -> None:
        monitoring.notify(self.folder, subject, body, key=key, smtp_url=self.smtp_url())

    def report_failure(self, kind: str, run: Any) -> None:
        cause = cause_of_failure()
        body = f"{cause}\n\nWhen that is put right, trigger {run.dag_id} in Airflow."
        with explained():
            self.notify(f"{kind} {run.run_after:%Y-%m} {digest(cause)}", f"The {kind} run failed", body)

    def require_sent(self) -> None:
        if self.status()["unsent_alerts"]:
            raise TemporaryError("The mail server did not take an email. It is kept until it can be sent.")


class Approval(HITLOperator):
    def process_trigger_event_error(self, event: dict[str, Any]) -> None:
        if event["error_type"] == "timeout":
            raise AirflowSkipException("Nobody answered, so nothing was decided.")
        super().process_trigger_event_error(event)


def digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:8]


def printable(text: str) -> str:
    return text.replace("\0", "").encode(errors="replace").decode()[:1900]


def timetable(schedule: str) -> CronTriggerTimetable | None:
    if schedule == "manual":
        return None
    table = CronTriggerTimetable(schedule, timezone="UTC", run_immediately=True)
    try:
        # Airflow's own check passes a day that never comes, such as 30 February.
        croniter(table.expression).get_next()
    except ValueError:
        raise ScorewatchError(
            f'airflow.schedule is "{schedule}". Give a cron expression such as "0 6 3 * *", "@monthly" or "manual".'
        ) from None
    return table


@contextmanager
def explained() -> Iterator[None]:
    """Keep a fault's cause for `report_failure`, and let Airflow retry only a passing one."""
    try:
        yield
    except ScorewatchError as error:
        get_current_context()["ti"].xcom_push("cause", printable(str(error)))
        if isinstance(error, TemporaryError):
            raise
        raise AirflowFailException(printable(str(error))) from None


def cause_of_failure() -> str:
    context = get_current_context()
    causes = (context["ti"].xcom_pull(each.task_id, key="cause") for each in context["dag"].tasks)
    return next(filter(None, causes), NO_CAUSE)


def named_month(run: Any, key: str = "month") -> str | None:
    given = (run.conf or {}).get(key)
    return str(Month.parse(given)) if given else None


def awaited_month(run: Any) -> str | None:
    """A scheduled run awaits the month that has just ended. No other waits, unless its conf says so."""
    if run.run_type == "scheduled":
        return str(Month.of(run.run_after.year, run.run_after.month) - 1)
    return named_month(run, "wait_for")


def is_stored(month: str, status: dict[str, Any]) -> bool:
    """A later month does not stand for it: that may be a slip in a file's name."""
    first, last = status["snapshots"] or ("", "")
    return (status["history"] or first <= month) and month <= last and month not in status["missing_months"]


def monthly_dag(portfolio: Portfolio) -> DAG:
    options = portfolio.options

    @task.sensor(mode="reschedule", poke_interval=options.check_seconds, timeout=LONGEST_WAIT.total_seconds())
    def wait_for_snapshot(dag_run: Any = None) -> bool:
        with explained(), suppress(TemporaryError):
            if portfolio.fault:
                raise ScorewatchError(portfolio.fault)
            if not (month := awaited_month(dag_run)):
                return True
            status = portfolio.status()
            if status["inbox"] or status["due"] or is_stored(month, status):
                return True
            started = f"{dag_run.run_after.astimezone(UTC):%Y-%m-%d %H:%M:%S.%f}"
            if Variable.get(f"{portfolio.id}_waiting", "") > started:
                raise AirflowSkipException("A later run is waiting, and will catch up this month too.")
            Variable.set(f"{portfolio.id}_waiting", started)
            following = Month.parse(month) + 1
            days = (datetime.now(UTC) - datetime(following.year, following.month, 1, tzinfo=UTC)).days
            if 0 < options.late_after_days <= days:
                body = f"No snapshot for {month} is in {portfolio.folder / 'inbox'}. It will be run when it comes."
                portfolio.notify(f"late {month}", f"The snapshot for {month} is late", body)
        return False

    @task
    def step(until: Any, dag_run: Any = None) -> list[str]:
        with explained():
            month, smtp_url = named_month(dag_run), portfolio.smtp_url()
            done = monitoring.run(
                portfolio.folder, first=month, last=month, until=until, defer_refresh=True, smtp_url=smtp_url
            )
            if until == "alert":
                portfolio.require_sent()
        return [result["month"] for result in done]

    # Whatever became of this month, an alert may be waiting on a refresh.
    @task(outlets=[portfolio.refresh_due], trigger_rule="all_done")
    def wake_refresh() -> None:
        with explained():
            status = portfolio.status()
        waiting = status["undecided"]
        if not status["refreshes_due"] and not (waiting and not asked_by(portfolio, waiting)):
            raise AirflowSkipException("No refresh is due.")

    @task(multiple_outputs=False)
    def still_missing(dag_run: Any = None) -> dict[str, str]:
        with explained():
            month = awaited_month(dag_run)
            if not month or is_stored(month, portfolio.status()):
                raise AirflowSkipException("No snapshot is awaited.")
        return {"wait_for": month}

    @task(trigger_rule="one_failed")
    def report_failure(dag_run: Any = None) -> None:
        portfolio.report_failure("monthly", dag_run)

    with portfolio.dag("monthly", portfolio.schedule) as dag:
        last = wait_for_snapshot()
        for name in ("ingest", "measure", "report", "alert"):
            last = last >> step.override(task_id=name)(name)
        wait_again = TriggerDagRunOperator(
            task_id="wait_again",
            trigger_dag_id=dag.dag_id,
            conf=last >> still_missing(),
            logical_date=None,
        )
        [last >> wake_refresh(), wait_again] >> report_failure()
        # A run's state is that of its last tasks, and report_failure succeeds.
        [dag.get_task("wake_refresh"), wait_again] >> EmptyOperator(task_id="end", trigger_rule="none_failed")
    return dag


def asked_by(portfolio: Portfolio, waiting: dict[str, Any]) -> str | None:
    """The run that asked about this challenger, if one has."""
    asked = Variable.get(f"{portfolio.id}_asked", {}, deserialize_json=True)
    return asked["run"] if asked.get("about") == [waiting["month"], waiting["challenger"]] else None


def refresh_dag(portfolio: Portfolio) -> DAG:
    folder = portfolio.folder

    @task
    def find_due() -> list[str]:
        # A trigger is only a wake-up: what is due is read from the warehouse.
        with explained():
            return portfolio.status()["refreshes_due"]

    @task
    def refresh(due: list[str], dag_run: Any = None, ti: Any = None) -> list[str]:
        faults = []
        with explained():
            for month in due:
                try:
                    monitoring.refresh(folder, month=month, smtp_url=portfolio.smtp_url())
                except FitError as error:
                    faults.append(str(error))
            if faults:
                ti.xcom_push("alerted", True)
                raise FitError("\n".join(faults))
            if not (named := named_month(dag_run)) or named in due:
                return due
            monitoring.refresh(folder, month=named, smtp_url=portfolio.smtp_url())
        return [*due, named]

    @task
    def alert(months: list[str]) -> None:
        with explained():
            if months and portfolio.status()["unsent_alerts"]:
                monitoring.refresh(folder, month=months[-1], smtp_url=portfolio.smtp_url())
                portfolio.require_sent()

    @task(multiple_outputs=True)
    def prepare_request(dag_run: Any = None, ti: Any = None) -> dict[str, str]:
        with explained():
            status = portfolio.status()
        if not (waiting := status["undecided"]):
            raise AirflowSkipException("No challenger awaits a decision.")
        month, challenger, advice = waiting["month"], waiting["challenger"], waiting["recommendation"]
        asker = asked_by(portfolio, waiting)
        # Only a person's trigger asks again, and only once the first request has closed.
        if asker not in (None, dag_run.run_id) and (
            dag_run.run_type != "manual"
            or ti.get_dr_count(dag_run.dag_id, run_ids=[asker], states=["queued", "running"])
        ):
            raise AirflowSkipException(f"The run {asker} has asked about {challenger}.")
        asked = {"about": [month, challenger], "run": dag_run.run_id}
        Variable.set(f"{portfolio.id}_asked", asked, serialize_json=True)
        version = waiting["recalibrated"] if advice == "recalibrate" else challenger
        return {
            "version": version,
            "subject": f"{status['name']}: promote or reject {version}?",
            "body": f"The refresh for {month} recommends: **{ADVICE.get(advice, 'keep the champion')}**.\n\n"
            f"Read that month's comparison on the Scorewatch page first. **Promote** makes {version} the champion "
            "from the next month to be run. Your name and reason go into the audit trail.",
        }

    @task
    def record_decision(version: str, answer: Any) -> None:
        if not answer:
            raise AirflowSkipException("Nobody answered, so nothing was decided.")
        with explained():
            waiting = portfolio.status()["undecided"]
            if not waiting or version not in (waiting["challenger"], waiting["recalibrated"]):
                raise AirflowSkipException(f"{version} has been decided or superseded. Nothing was changed.")
            if not (reason := answer["params_input"].get("reason", "").strip()):
                raise ScorewatchError(f"The answer about {version} gave no reason, so nothing was decided.")
            decide = {"Promote": monitoring.promote, "Reject": monitoring.reject}[answer["chosen_options"][0]]
            decide(folder, version, by=answer["responded_by_user"]["name"], reason=reason)

    @task(trigger_rule="one_failed")
    def report_failure(dag_run: Any = None, ti: Any = None) -> None:
        """An alert that says why there is no challenger takes the place of a notice."""
        alerted, cause = ti.xcom_pull("refresh", key="alerted"), cause_of_failure()
        unfinished = ti.xcom_pull("refresh") is None and ti.xcom_pull("find_due")
        try:
            for month in unfinished or []:
                alerted = alerted or month in portfolio.status()["refreshes_due"]
                monitoring.refresh(folder, month=month, abandon=cause, smtp_url=portfolio.smtp_url())
        except TemporaryError:
            raise
        except ScorewatchError:
            alerted = False
        if not alerted:
            portfolio.report_failure("refresh", dag_run)

    with portfolio.dag("refresh", [portfolio.refresh_due]) as dag:
        due: Any = find_due()
        months: Any = refresh(due)
        request: Any = months >> prepare_request()
        approval = Approval(
            task_id="approval",
            subject=request["subject"],
            body=request["body"],
            options=["Promote", "Reject"],
            params={"reason": Param("", type="string", title="Reason", description="Required.")},
            response_timeout=timedelta(days=portfolio.options.answer_within_days),
            retries=0,
            max_active_tis_per_dag=None,
        )
        ends = [alert(months), record_decision(request["version"], approval.output)]
        ends >> report_failure()
        ends >> EmptyOperator(task_id="end", trigger_rule="none_failed")
    return dag


if home := os.environ.get("SCOREWATCH_HOME"):
    for settings in sorted(Path(home).absolute().glob(f"*/{SETTINGS_FILE}")):
        found = Portfolio(settings.parent)
        globals().update({dag.dag_id: dag for dag in (monthly_dag(found), refresh_dag(found))})
