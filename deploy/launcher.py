"""Airflow's services and a mail catcher on this machine's loopback address, until Ctrl-C."""

import argparse
import contextlib
import http.client
import json
import os
import socket
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

import filelock

from deploy import demo, keys, services
from deploy.processes import Processes, Stopped
from deploy.services import LOOPBACK
from monitoring.errors import ScorewatchError

START_SECONDS = 600


def main() -> int:
    options = parse(sys.argv[1:])
    try:
        launch(options)
    except Stopped:
        print("Airflow has stopped.")
        return 0
    except (ScorewatchError, OSError) as error:
        print(error, file=sys.stderr)
    return 1


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m deploy", description=__doc__)
    add = parser.add_argument
    add("--home", type=Path, default=services.ROOT / ".airflow", help="for keys, logs and mail (.airflow)")
    add(
        "--workspaces",
        type=Path,
        default=os.environ.get("SCOREWATCH_HOME") or None,
        help="the folder of workspaces (SCOREWATCH_HOME, else HOME/workspaces); if it has none, the demo is built",
    )
    add("--port", type=_port, default=8080, help="of Airflow's pages and API (8080)")
    add("--mail-port", type=_port, default=8025, help="of the mail catcher (8025)")
    add("--database", metavar="URL", help="for Airflow's own records (SQLite, in HOME)")
    options = parser.parse_args(arguments)
    if options.port == options.mail_port:
        parser.error("--port and --mail-port must differ")
    options.home = options.home.resolve()
    options.workspaces = (options.workspaces or options.home / "workspaces").resolve()
    return options


def environment(options: argparse.Namespace) -> dict[str, str]:
    # Settings meant for another Airflow could migrate its database, or open this one to the network.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("AIRFLOW__")}
    direct = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), LOOPBACK]))
    ours = services.settings(
        code=services.ROOT,
        home=options.home,
        keys=options.home / "keys",
        workspaces=options.workspaces,
        database=options.database or f"sqlite:///{options.home / 'airflow.db'}",
        listen=LOOPBACK,
        api=(LOOPBACK, options.port),
        mail=(LOOPBACK, options.mail_port),
    )
    return inherited | {"no_proxy": direct, "NO_PROXY": direct, "PYTHONUNBUFFERED": "1"} | ours


def launch(options: argparse.Namespace) -> None:
    home = options.home
    _require_free(options.port, "--port")
    _require_free(options.mail_port, "--mail-port")
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        lock = filelock.FileLock(home / "launcher.lock").acquire(blocking=False)
    except filelock.Timeout:
        raise ScorewatchError(
            f"Airflow is already running from {home}. Stop it, or give another --home."
        ) from None
    with lock, Processes(environment(options), home / "logs") as processes:
        keys.create(home / "keys")
        if demo.is_needed(options.workspaces):
            print(
                "Building the demo workspace from simulated loans; this takes a few minutes, once.",
                flush=True,
            )
            processes.run("demo", services.demo_command(options.workspaces))
        print("Starting Airflow.", flush=True)
        processes.run("migrate", services.MIGRATE)
        started, deadline = datetime.now(UTC), time.monotonic() + START_SECONDS

        def is_up(*parts: str) -> bool:
            if time.monotonic() > deadline:
                raise ScorewatchError(f"Airflow did not start in {START_SECONDS} s. See {home / 'logs'}.")
            return _is_healthy(options.port, parts, since=started)

        processes.start("mail", services.mail_command(home / "mail", LOOPBACK, options.mail_port))
        (first, command), *others = services.SERVICES.items()
        # A task that starts before the API server answers would lose a try.
        processes.start(first, command)
        processes.watch(until=is_up)
        for name, command in others:
            processes.start(name, command)
        processes.watch(until=lambda: is_up("scheduler", "dag_processor"))
        print(_welcome(options), flush=True)
        processes.watch()


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 2**16):
        raise argparse.ArgumentTypeError(f"{text} is not a port: give a number from 1 to 65535")
    return int(text)


def _require_free(port: int, option: str) -> None:
    try:
        socket.create_server((LOOPBACK, port)).close()
    except OSError as error:
        raise ScorewatchError(
            f"Port {port} cannot be used: {os.strerror(error.errno or 0).lower()}. Nothing was started. "
            f'Free it, or choose another: make airflow OPTIONS="{option} NUMBER".'
        ) from None


def _is_healthy(port: int, parts: tuple[str, ...], since: datetime) -> bool:
    try:
        with contextlib.closing(http.client.HTTPConnection(LOOPBACK, port, timeout=5)) as connection:
            connection.request("GET", "/api/v2/monitor/health")
            health = json.load(connection.getresponse())
    except (OSError, ValueError, http.client.HTTPException):
        return False
    # The database also remembers the heartbeats of the start before this one.
    beats = [health[part][f"latest_{part}_heartbeat"] for part in parts]
    return all(beat and datetime.fromisoformat(beat) >= since for beat in beats)


def _welcome(options: argparse.Namespace) -> str:
    home = options.home
    password = keys.passwords(home / "keys").get(keys.ADMIN)
    # Output that is not a terminal is probably a log, which is no place for a password.
    shown = password if sys.stdout.isatty() else f"in {home / 'keys' / 'passwords.json'}"
    mail = "sent through SCOREWATCH_SMTP_URL" if os.environ.get("SCOREWATCH_SMTP_URL") else home / "mail"
    return f"""
Log in at http://{LOOPBACK}:{options.port} and choose Scorewatch in the navigation.
  User        {keys.ADMIN}
  Password    {shown}
  Workspaces  {options.workspaces}
  Mail        {mail}
  Logs        {home / "logs"}
Ctrl-C stops it."""
