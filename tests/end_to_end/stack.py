"""PostgreSQL and the launcher as real processes, and Airflow's API as one of its users."""

import contextlib
import email
import email.policy
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import quote

import httpx
import psutil
import pytest

from deploy import keys
from deploy.services import ROOT
from tests import kit

# Only a fault waits this long.
PATIENCE_SECONDS = 600
REVIEWER = "second-line-reviewer"


def eventually(found, what, every=1.0):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := found()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(every)
    return result


@contextlib.contextmanager
def postgresql(password_file):
    """A new cluster on loopback that asks for a password. Yields its URL and its process."""
    installed = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), *filter(None, [shutil.which("initdb")])]
    if not installed:
        pytest.skip("PostgreSQL is not installed: run make test-slow")
    programs, port = Path(installed[0]).resolve().parent, kit.free_port()
    # Not under pytest's folder, which the postgres user cannot enter.
    with tempfile.TemporaryDirectory(prefix="scorewatch-postgres-") as folder:
        password = shutil.copy(password_file, folder)
        options = {"cwd": folder, "stdout": subprocess.DEVNULL}
        if os.geteuid() == 0:
            options |= {"user": "postgres", "group": "postgres", "extra_groups": []}
            for path in (folder, password):
                shutil.chown(path, "postgres", "postgres")
        login = ["--username=airflow", "--auth=scram-sha-256", f"--pwfile={password}"]
        create = [programs / "initdb", "data", "--encoding=UTF8", "--locale=C", "--no-sync", *login]
        subprocess.run(create, check=True, **options)
        address = ["-h", "127.0.0.1", "-p", str(port)]
        server = psutil.Popen([programs / "postgres", "-D", "data", "-F", "-k", "", *address], **options)

        def is_ready():
            assert server.poll() is None, "PostgreSQL did not start."
            return subprocess.run([programs / "pg_isready", "--quiet", *address]).returncode == 0

        try:
            eventually(is_ready, "PostgreSQL", every=0.2)
            yield f"postgresql+psycopg2://airflow@127.0.0.1:{port}/postgres", server
        finally:
            server.terminate()
            server.wait(PATIENCE_SECONDS)


class Stack:
    """What `make airflow` runs."""

    def __init__(self, home, database):
        self.home, self.port, self.mail_port = home, kit.free_port(), kit.free_port()
        self.url, self._output = f"http://127.0.0.1:{self.port}", home / "launcher.log"
        options = {
            "--home": home,
            "--workspaces": home / "workspaces",
            "--port": self.port,
            "--mail-port": self.mail_port,
            "--database": database,
        }
        with self._output.open("w") as output:
            self.launcher = psutil.Popen(
                [sys.executable, "-m", "deploy", *(f"{name}={value}" for name, value in options.items())],
                cwd=ROOT,
                env=os.environ | {"PGPASSFILE": str(home / "keys/pgpass")},
                stdout=output,
                stderr=subprocess.STDOUT,
            )

    @property
    def output(self):
        return self._output.read_text()

    def is_up(self):
        assert self.launcher.poll() is None, self.output
        return f"Log in at {self.url}" in self.output

    def stop(self):
        if self.launcher.poll() is None:
            self.launcher.terminate()
        return self.launcher.wait(PATIENCE_SECONDS)

    def processes(self):
        return self.launcher.children(recursive=True)

    def scheduler(self):
        (found,) = (child for child in self.launcher.children() if "scheduler" in " ".join(child.cmdline()))
        return found

    def wait_until_released(self, task):
        """Airflow can fail a request that is answered before its scheduler has seen the asking worker end."""
        log, line = self.home / "logs/scheduler.log", f"TaskInstance Finished: .*ti_id={task['id']}"
        eventually(lambda: re.search(line, log.read_text()), "the scheduler to see the worker end")

    def password(self, name):
        return keys.passwords(self.home / "keys")[name]

    def mail(self):
        files = sorted((self.home / "mail").glob("*.eml"))
        return [email.message_from_bytes(file.read_bytes(), policy=email.policy.default) for file in files]


def client(url):
    return httpx.Client(base_url=url, timeout=PATIENCE_SECONDS, trust_env=False)


class User:
    """A run is named by its path in the API."""

    def __init__(self, http, name, password):
        self.http = http
        token = http.post("/auth/token", json={"username": name, "password": password}).raise_for_status()
        http.headers["Authorization"] = f"Bearer {token.json()['access_token']}"

    def call(self, method, path, body=None):
        response = self.http.request(method, f"/api/v2{path}", json=body)
        assert response.is_success, f"{method} {path}: {response.status_code} {response.text}"
        return response.json()

    def dags(self):
        assert self.call("GET", "/importErrors")["import_errors"] == []
        return {dag["dag_id"] for dag in self.call("GET", "/dags")["dags"]}

    def runs(self, dag):
        listed = self.call("GET", f"/dags/{dag}/dagRuns?order_by=id")["dag_runs"]
        return [_path(run) for run in listed]

    def trigger(self, dag):
        return _path(self.call("POST", f"/dags/{dag}/dagRuns", {"logical_date": None}))

    def tasks(self, run):
        return {task["task_id"]: task for task in self.call("GET", f"{run}/taskInstances")["task_instances"]}

    def state(self, run):
        state = self.call("GET", run)["state"]
        assert state != "failed", (run, {name: task["state"] for name, task in self.tasks(run).items()})
        return state

    def finish(self, run):
        eventually(lambda: self.state(run) == "success", run)

    def request(self, dag):
        """The run that is waiting for a decision."""

        def waiting():
            for run in self.runs(dag):
                if self.state(run) == "running" and self.tasks(run)["approval"]["state"] == "awaiting_input":
                    return run
            return None

        return eventually(waiting, f"a request from {dag}")

    def answer(self, run, option, reason):
        body = {"chosen_options": [option], "params_input": {"reason": reason}}
        self.call("PATCH", f"{run}/taskInstances/approval/-1/hitlDetails", body)


def _path(run):
    return f"/dags/{run['dag_id']}/dagRuns/{quote(run['dag_run_id'], safe='')}"


def kill_part_way(stack, user, dag, task, warehouse):
    """Kill a task once it has worked for a while with the warehouse open."""
    scheduler, opened_at, others = stack.scheduler(), {}, set()

    def at_work():
        for process in set(scheduler.children(recursive=True)) - others:
            with contextlib.suppress(psutil.Error):
                if any(file.path == str(warehouse) for file in process.open_files()):
                    worked = process.cpu_times().user
                    if worked > opened_at.setdefault(process, worked) + 0.1:
                        # Held still, so that it cannot finish while Airflow is asked which task it is.
                        process.suspend()
                        return process
        return None

    while True:
        process = eventually(at_work, f"{task} to open the warehouse", every=0.05)
        try:
            if any(user.tasks(run)[task]["pid"] == process.pid for run in user.runs(dag)):
                process.kill()
                return
            others.add(process)
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.resume()
