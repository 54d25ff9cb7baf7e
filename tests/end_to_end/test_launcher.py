"""The launcher's parts that need no Airflow."""

import os
import signal
import socket
import stat

import filelock
import psutil
import pytest

from deploy import keys, launcher
from deploy.processes import Processes, Stopped
from monitoring import ScorewatchError
from tests import kit

# As Airflow's tasks do, the child leaves its parent's process group. It also ignores SIGTERM.
PARENT = """
import os, signal, sys, time
if os.fork() == 0:
    os.setpgid(0, 0)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    print(os.getpid(), flush=True)
time.sleep(600)
"""


def options(home, **ports):
    ports = {"port": kit.free_port(), "mail-port": kit.free_port()} | ports
    return launcher.parse([f"--home={home}", *(f"--{name}={port}" for name, port in ports.items())])


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("option", ["port", "mail-port"])
def test_a_busy_port_is_refused_before_anything_is_made(tmp_path, option):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(ScorewatchError, match=f"Port {port} .* already in use.*--{option} NUMBER"):
            launcher.launch(options(tmp_path / "home", **{option: port}))
    assert not (tmp_path / "home").exists()


def test_a_second_start_from_the_same_folder_is_refused(tmp_path):
    with (
        filelock.FileLock(tmp_path / "launcher.lock"),
        pytest.raises(ScorewatchError, match="already running"),
    ):
        launcher.launch(options(tmp_path))


def test_another_airflows_settings_are_not_inherited(tmp_path, monkeypatch):
    monkeypatch.setenv("AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_ALL_ADMINS", "True")
    monkeypatch.setenv("AIRFLOW_HOME", str(tmp_path / "other"))
    environment = launcher.environment(options(tmp_path))
    assert "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_ALL_ADMINS" not in environment
    assert environment["AIRFLOW_HOME"] == str(tmp_path)


def test_keys_are_private_kept_between_starts_and_new_for_each_installation(tmp_path):
    def created(folder):
        keys.create(folder)
        return {path.name: path.read_text() for path in folder.iterdir()}

    first = created(tmp_path / "one")
    assert created(tmp_path / "one") == first
    assert not set(created(tmp_path / "two").values()) & set(first.values())
    assert {stat.S_IMODE(path.stat().st_mode) for path in (tmp_path / "one").iterdir()} == {0o600}


@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGHUP", "a service dies"])
def test_no_descendant_outlives_the_launcher(tmp_path, ending):
    fault = pytest.raises(ScorewatchError, match="service ended with status -9")
    with fault if ending == "a service dies" else pytest.raises(Stopped):  # noqa: SIM117
        with Processes(dict(os.environ), tmp_path) as processes:
            processes.start("service", ["python", "-c", PARENT])
            processes.watch(until=lambda: (tmp_path / "service.log").read_text().endswith("\n"))
            child = psutil.Process(int((tmp_path / "service.log").read_text()))
            parent = child.parent()
            if ending == "a service dies":
                parent.kill()
            else:
                signal.raise_signal(signal.Signals[ending])
            processes.watch()
    assert not is_alive(parent)
    assert not is_alive(child)


def test_a_step_that_fails_shows_the_end_of_its_log(tmp_path):
    with (
        Processes(dict(os.environ), tmp_path) as processes,
        pytest.raises(ScorewatchError, match="no database"),
    ):
        processes.run("migrate", ["python", "-c", "raise SystemExit('no database')"])
