"""The Scorewatch page in Airflow. It reads files only, since a running job holds the warehouse."""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

from airflow.api_fastapi.app import get_auth_manager
from airflow.api_fastapi.auth.managers.models.base_user import BaseUser
from airflow.api_fastapi.auth.managers.models.resource_details import DagDetails
from airflow.api_fastapi.core_api.security import GetUserDep, requires_authenticated
from airflow.models.dag import DagModel
from airflow.plugins_manager import AirflowPlugin
from fastapi import Depends, FastAPI, HTTPException, Response

from monitoring import ScorewatchError
from monitoring.reports.overview import STATUS_FILE, Listing, overview_page, read_status
from monitoring.settings import SETTINGS_FILE, load_settings

MEDIA_TYPES = {
    ".html": "text/html",
    ".json": "application/json",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "private, no-store",
}

app = FastAPI(dependencies=[Depends(requires_authenticated())], openapi_url=None, redirect_slashes=False)


@app.get("/")
def overview(user: GetUserDep) -> Response:
    listings = [listing(folder) for folder in workspaces().values() if may_read(user, folder)]
    page = overview_page(listings, has_home=bool(os.environ.get("SCOREWATCH_HOME")))
    # A folder's name may not be UTF-8.
    return Response(page.encode(errors="replace"), media_type="text/html", headers=HEADERS)


@app.get("/{workspace}/{path:path}")
def report(workspace: str, path: str, user: GetUserDep) -> Response:
    folder, path = workspaces().get(workspace), path or "index.html"
    content = read_report(folder, path) if folder and may_read(user, folder) else None
    if content is None:
        raise HTTPException(404, "There is no such report, or you may not read it.", HEADERS)
    return Response(content, media_type=MEDIA_TYPES[Path(path).suffix], headers=HEADERS)


def workspaces() -> dict[str, Path]:
    home = os.environ.get("SCOREWATCH_HOME")
    found = sorted(Path(home).absolute().glob(f"*/{SETTINGS_FILE}")) if home else []
    return {settings.parent.name: settings.parent for settings in found}


def dag_id(folder: Path, kind: str) -> str:
    """As the DAG file names it."""
    legal = re.sub(r"[^\w.-]|\.(?=\.)", "_", folder.name)[:200]
    if legal != folder.name:
        legal += f"-{hashlib.sha256(os.fsencode(folder.name)).hexdigest()[:8]}"
    return f"scorewatch_{legal}_{kind}"


def may_read(user: BaseUser, folder: Path) -> bool:
    monthly = dag_id(folder, "monthly")
    details = DagDetails(id=monthly, team_name=DagModel.get_team_name(monthly))
    return get_auth_manager().is_authorized_dag(method="GET", details=details, user=user)


def read_report(folder: Path, path: str) -> bytes | None:
    """A report inside the workspace's reports folder, reached by plain names and through no link."""
    names = path.split("/")
    if Path(path).suffix not in MEDIA_TYPES or any(not name or name.startswith(".") for name in names):
        return None
    # RuntimeError is a loop of links, and ValueError a null character.
    with suppress(OSError, RuntimeError, ValueError):
        file = folder.resolve().joinpath("reports", *names)
        if file.resolve() == file and file.is_file():
            # Read in one go, because a job may replace the file at any moment.
            return file.read_bytes()
    return None


def listing(folder: Path) -> Listing:
    found = Listing(folder.name, dag_id(folder, "monthly"), dag_id(folder, "refresh"), name=folder.name)
    try:
        if (folder / "reports").is_symlink():
            found.faults.append("Its reports folder is a symbolic link, which this page does not follow.")
        settings = load_settings(folder)
        found.name, found.simulated = settings.name, settings.simulated
    except (ScorewatchError, OSError) as error:
        found.faults.append(str(error))
    found.has_reports = read_report(folder, "index.html") is not None
    try:
        if (status := read_report(folder, STATUS_FILE)) is not None:
            found.status = read_status(status)
    except ScorewatchError as error:
        found.faults.append(str(error))
    return found


class ScorewatchPlugin(AirflowPlugin):
    name = "scorewatch"
    fastapi_apps = [{"name": "Scorewatch", "app": app, "url_prefix": "/scorewatch"}]  # noqa: RUF012
    # The address is relative, so that it follows Airflow's base URL.
    external_views = [  # noqa: RUF012
        {"name": "Scorewatch", "href": "scorewatch/", "destination": "nav", "url_route": "scorewatch"}
    ]
