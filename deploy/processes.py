"""Starting programs, and stopping them together with everything that they started."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import psutil

from deploy.services import ROOT
from monitoring.errors import ScorewatchError

GRACE_SECONDS = 20


class Stopped(Exception):
    """A signal asked for everything to stop."""


class Processes:
    """Each program leads a session of its own, by which its descendants are found even once orphaned."""

    def __init__(self, environment: dict[str, str], logs: Path) -> None:
        self._environment, self._logs = environment, logs
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._is_stopping = False

    def __enter__(self) -> "Processes":
        self._logs.mkdir(parents=True, exist_ok=True)
        # The handler only takes note: an exception from it could fall between a start and its record.
        self._handlers = {
            number: signal.signal(number, self._note_signal)
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        }
        return self

    def __exit__(self, *_: object) -> None:
        # Last started, first stopped: a task that is finishing still needs the API server.
        for name in reversed(list(self._running)):
            self._stop(name)
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def start(self, name: str, command: Sequence[str]) -> None:
        """Start a program of this Python environment."""
        program = sys.executable if command[0] == "python" else Path(sys.executable).with_name(command[0])
        with self._log(name).open("wb") as log:
            self._running[name] = subprocess.Popen(
                [program, *command[1:]],
                cwd=ROOT,
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    def run(self, name: str, command: Sequence[str]) -> None:
        """Run a program to its end."""
        self.start(name, command)
        while self._running[name].poll() is None:
            self._pause()
        if self._running[name].returncode:
            raise self._fault(name)
        self._stop(name)

    def watch(self, until: Callable[[], bool] = lambda: False) -> None:
        """Wait, and raise if any program ends meanwhile."""
        while not until():
            self._pause()
            for name, process in self._running.items():
                if process.poll() is not None:
                    raise self._fault(name)

    def _note_signal(self, *_: object) -> None:
        self._is_stopping = True

    def _pause(self) -> None:
        time.sleep(0.5)
        if self._is_stopping:
            raise Stopped

    def _log(self, name: str) -> Path:
        return self._logs / f"{name}.log"

    def _fault(self, name: str) -> ScorewatchError:
        last_lines = self._log(name).read_text(encoding="utf-8", errors="replace").splitlines()[-10:]
        heading = f"{name} ended with status {self._running[name].returncode}. The end of {self._log(name)}:"
        return ScorewatchError("\n  ".join([heading, *last_lines]))

    def _stop(self, name: str) -> None:
        process = self._running.pop(name)
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(GRACE_SECONDS)
        while left := _session(process.pid):
            for member in left:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
            time.sleep(0.1)
        process.wait()


def _session(leader: int) -> list[psutil.Process]:
    members = []
    for process in psutil.process_iter():
        with contextlib.suppress(OSError, psutil.Error):
            if os.getsid(process.pid) == leader and process.status() != psutil.STATUS_ZOMBIE:
                members.append(process)
    return members
