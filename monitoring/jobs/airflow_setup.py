"""Add the DAGs and the plugin to an existing Airflow."""

import json
import os
import subprocess
import sys
from pathlib import Path

from monitoring.errors import SettingsError
from monitoring.files import write_whole
from monitoring.workspace.faults import plain_faults
from monitoring.workspace.workspace import PathLike

FILES = {"dags": "scorewatch_dags.py", "plugins": "scorewatch_plugin.py"}
# Later releases know their own files by this line, so it never changes.
MARK = "# Written by scorewatch airflow-setup, which may write it again."
# Airflow parses only files that hold the words "airflow" and "dag".
STUB = '''{mark}
"""Runs {folder}/{file} from the installed Scorewatch, so an upgrade needs no change here."""

import runpy

from monitoring.files import bundled

_found = runpy.run_path(str(bundled("{folder}") / "{file}"))
globals().update({{name: value for name, value in _found.items() if not name.startswith("__")}})
'''
ASK_AIRFLOW = """
import json
from airflow.configuration import conf
print("\\nfolders", json.dumps({key: conf.get("core", f"{key}_folder") for key in ("dags", "plugins")}))
"""


def airflow_setup(*, dags: PathLike | None = None, plugins: PathLike | None = None) -> dict[str, str]:
    """Write one small file into Airflow's DAGs folder and one into its plugins folder, and return their paths.

    A folder that is not given is taken from Airflow's configuration.
    """
    given = {key: folder for key, folder in {"dags": dags, "plugins": plugins}.items() if folder}
    folders = given if len(given) == len(FILES) else _configured_folders() | given
    paths = {key: Path(folders[key]).expanduser().absolute() / file for key, file in FILES.items()}
    with plain_faults():
        for path in paths.values():
            if os.path.lexists(path) and not (path.is_file() and path.read_bytes().startswith(MARK.encode())):
                raise SettingsError(
                    f"{path} exists, and this command did not write it. Nothing was changed. "
                    "Move it away, then run the command again."
                )
        for key, path in paths.items():
            write_whole(path, STUB.format(mark=MARK, folder=key, file=path.name))
    return {key: str(path) for key, path in paths.items()}


def _configured_folders() -> dict[str, PathLike]:
    """Asked in another process, so that Airflow's logging and settings stay out of this one."""
    asked = subprocess.run(
        [sys.executable, "-P", "-c", ASK_AIRFLOW], capture_output=True, text=True, errors="replace"
    )
    for line in asked.stdout.splitlines():
        if line.startswith("folders {"):
            return json.loads(line.removeprefix("folders "))
    cause = asked.stderr.strip().rpartition("\n")[2] or f"exit status {asked.returncode}"
    raise SettingsError(
        f"Airflow's configuration could not be read ({cause}). "
        "Run this where Airflow is installed, or name both folders with --dags and --plugins."
    )
