"""Runs DAGs for test_dags.py in one process, since Airflow is slow to start. A line of JSON in, a line out."""

import contextlib
import json
import os
import sys
import threading
import time
from pathlib import Path
from unittest import mock

from airflow.dag_processing.dagbag import DagBag
from airflow.models import DagRun, TaskInstance
from airflow.models.hitl import HITLDetail
from airflow.models.trigger import handle_event_submit
from airflow.models.xcom import XComModel
from airflow.sdk.timezone import utcnow
from airflow.triggers.base import TriggerEvent
from airflow.utils.session import create_session

import monitoring


def respond(dag_id, answer, asked, finished):
    """Record a person's answer, as Airflow's API server does."""
    while not finished.wait(0.5):
        with create_session() as session:
            if not session.query(TaskInstance).filter_by(dag_id=dag_id, state="awaiting_input").count():
                continue
        time.sleep(1.5)
        if "rejected_first" in answer:
            monitoring.reject(*answer["rejected_first"], by="Command line", reason="Minute 13")
        with create_session() as session:
            waiting = session.query(TaskInstance).filter_by(dag_id=dag_id, state="awaiting_input").one()
            detail = session.get(HITLDetail, waiting.id)
            asked.append(f"{detail.subject}\n{detail.body}")
            detail.responded_by, detail.responded_at = {"id": "7", "name": "reviewer"}, utcnow()
            detail.chosen_options, detail.params_input = [answer["option"]], {"reason": answer["reason"]}
            event = TriggerEvent(detail.as_resume_event_payload())
            handle_event_submit(event, task_instance=waiting, session=session)


def run(dag_id, environment, conf=None, answer=None, out_of_memory=None):
    asked, finished = [], threading.Event()
    with contextlib.ExitStack() as stack:
        stack.enter_context(mock.patch.dict(os.environ, environment))
        if out_of_memory:
            stack.enter_context(mock.patch(out_of_memory, side_effect=MemoryError))
        if answer:
            threading.Thread(target=respond, args=(dag_id, answer, asked, finished), daemon=True).start()
        stack.callback(finished.set)
        dag = DagBag().dags[dag_id]
        done = dag.test(logical_date=None, run_conf=conf, mark_success_pattern=None if answer else "approval")
    with create_session() as session:
        tasks = session.query(TaskInstance).filter_by(dag_id=dag_id, run_id=done.run_id).all()
        passed = session.query(XComModel).filter_by(dag_id=dag_id, run_id=done.run_id)
        return {
            "state": done.state,
            "tasks": {each.task_id: each.state for each in tasks},
            "tries": {each.task_id: each.try_number for each in tasks},
            "xcom": json.dumps([each.value for each in passed]),
            "queued": [each.conf for each in session.query(DagRun).filter_by(dag_id=dag_id, state="queued")],
            "asked": asked,
        }


if __name__ == "__main__":
    with Path(sys.argv[1]).open("a", encoding="utf-8") as replies:
        for line in sys.stdin:
            print(json.dumps(run(**json.loads(line))), file=replies, flush=True)
