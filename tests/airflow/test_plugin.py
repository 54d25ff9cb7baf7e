"""The plugin on Airflow's real app and auth manager, under a base URL path.

Airflow reads its settings at import, so this file also runs as the child process that answers the requests.
"""

import base64
import html
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urljoin

import pytest

import monitoring
from monitoring.files import bundled
from monitoring.warehouse.connect import open_warehouse
from tests import kit

BASE = "/team/airflow"
PAGE = f"{BASE}/scorewatch/"
ODD = "cars & vans #2"
SECRET = b"a borrower's row"


def serve():
    """Answer each line of standard input, a request, with a line on the pipe that the argument names."""
    from airflow.api_fastapi.app import create_app, get_auth_manager
    from airflow.api_fastapi.auth.managers.simple.user import SimpleAuthManagerUser
    from airflow.dag_processing.dagbag import DagBag
    from airflow.models.dag import DagModel
    from airflow.models.dagbundle import DagBundleModel
    from airflow.models.team import Team
    from airflow.utils.db import initdb
    from airflow.utils.session import create_session
    from fastapi.testclient import TestClient

    initdb()
    # The real DAGs' ids, so that the plugin's are held to them. One workspace belongs to a team.
    dags = list(DagBag(bundled("dags")).dags)
    with create_session() as session:
        bundle = DagBundleModel(name="motor")
        bundle.teams = [Team(name="motor")]
        session.add(bundle)
        session.flush()
        [monthly] = [each for each in dags if "vans" in each and each.endswith("monthly")]
        session.add(DagModel(dag_id=monthly, bundle_name="motor"))
    app = create_app("core")
    users = {"viewer": ("viewer", ["motor"]), "outsider": ("viewer", []), "roleless": (None, [])}
    tokens = {
        name: get_auth_manager().generate_jwt(SimpleAuthManagerUser(username=name, role=role, teams=teams))
        for name, (role, teams) in users.items()
    }
    [plugin] = [route.app for route in app.routes if getattr(route, "path", "") == "/scorewatch"]
    with os.fdopen(int(sys.argv[1]), "w", buffering=1) as answers:
        print(json.dumps({"dags": dags, "routes": [route.path for route in plugin.routes]}), file=answers)
        for line in sys.stdin:
            path, user, by = json.loads(line)
            token = tokens.get(user, user)
            headers = (
                {"Cookie": f"_token={token}"} if by == "cookie" else {"Authorization": f"Bearer {token}"}
            )
            got = TestClient(app).get(path, headers=headers if user else {}, follow_redirects=False)
            answer = [got.status_code, dict(got.headers), base64.b64encode(got.content).decode()]
            print(json.dumps(answer), file=answers)


@pytest.fixture(scope="module")
def home(tmp_path_factory, _crisis_ingested):
    home = tmp_path_factory.mktemp("workspaces")
    loans = shutil.copytree(_crisis_ingested, home / "loans")
    monitoring.run(loans, month="2021-10")
    monitoring.refresh(loans, month="2021-10")
    for name in ("promoted", "damaged", "misspelt", ODD):
        shutil.copytree(loans, home / name)
    monitoring.promote(home / "promoted", "v2", by="A reviewer", reason="Minute 14")
    (home / "damaged/reports/status.json").write_text('{"format": 2}')
    (home / "misspelt/scorewatch.toml").write_text("[columns")
    kit.workspace(home / "new", kit.TINY, name="<script>New</script>")
    (kit.workspace(home / "linked", kit.TINY) / "reports").symlink_to(loans / "set-aside")
    (loans / "set-aside").mkdir(exist_ok=True)
    for name in ("set-aside/rows.csv", "set-aside/rows.html", "private.html", "../outside.html"):
        (loans / name).write_bytes(SECRET)
    for name in (".index.html.partial", ".hidden.html", "rows.csv"):
        (loans / "reports" / name).write_bytes(SECRET)
    links = {"link.html": "../private.html", "out": "../set-aside", "loop.html": "loop.html"}
    for name, target in (links | {"warehouse.json": "../warehouse.duckdb"}).items():
        (loans / "reports" / name).symlink_to(target)
    return home


@pytest.fixture(scope="module")
def airflow(home, tmp_path_factory):
    pytest.importorskip("fastapi")
    env = {key: value for key, value in os.environ.items() if not key.startswith("AIRFLOW")} | {
        "AIRFLOW_HOME": str(tmp_path_factory.mktemp("airflow")),
        "AIRFLOW__CORE__PLUGINS_FOLDER": str(bundled("plugins")),
        "AIRFLOW__CORE__LOAD_EXAMPLES": "false",
        "AIRFLOW__API__BASE_URL": f"http://testserver{BASE}",
        "SCOREWATCH_HOME": str(home),
    }
    read, write = os.pipe()
    command = [sys.executable, "-m", "tests.airflow.test_plugin", str(write)]
    options = {"env": env, "cwd": Path(__file__).parents[2], "pass_fds": [write], "text": True}
    with subprocess.Popen(command, stdin=subprocess.PIPE, **options) as child, os.fdopen(read) as answers:
        os.close(write)

        def get(path, user="viewer", by="cookie"):
            print(json.dumps([path, user, by]), file=child.stdin, flush=True)
            status, headers, body = json.loads(answers.readline())
            return SimpleNamespace(status=status, headers=headers, body=base64.b64decode(body))

        yield SimpleNamespace(get=get, **json.loads(answers.readline()))


def lines(airflow, user="viewer"):
    """The words of each workspace's line."""
    page = airflow.get(PAGE, user).body.decode()
    found = re.findall(r'<tbody data-workspace="([^"]+)">(.*?)</tbody>', page, re.DOTALL)
    return {html.unescape(name): " ".join(re.sub("<[^>]+>", " ", line).split()) for name, line in found}


def test_the_navigation_leads_to_the_page(airflow):
    plugins = json.loads(airflow.get(f"{BASE}/api/v2/plugins").body)["plugins"]
    [[view]] = [each["external_views"] for each in plugins if each["name"] == "scorewatch"]
    [base] = re.findall(r'<base href="([^"]+)"', airflow.get(f"{BASE}/plugin/scorewatch").body.decode())
    assert (view["name"], view["destination"], urljoin(base, view["href"])) == ("Scorewatch", "nav", PAGE)


def test_a_line_agrees_with_the_warehouse_even_while_a_job_holds_it(airflow, home):
    status = monitoring.status(home / "loans")
    with open_warehouse(home / "loans", 1):
        line = lines(airflow)["loans"]
    assert (
        f"simulated data {status['status'].capitalize()} October 2021 {status['gini']:.1%} floor 20% v1"
        in line
    )
    assert "Decide on v2 Recommended" in line


def test_a_new_champion_is_not_credited_with_the_old_ones_gini(airflow):
    assert "v1, floor 20% v2 from the next month None pending" in lines(airflow)["promoted"]


def test_broken_and_new_workspaces_say_so(airflow):
    found = lines(airflow)
    assert re.search("Broken: .*not valid TOML", found["misspelt"])
    assert "Broken: reports/status.json is damaged" in found["damaged"]
    assert "symbolic link" in found["linked"]
    assert found["new"].startswith("&lt;script&gt;New&lt;/script&gt; new Not run")


def test_every_link_opens_its_file_or_names_a_real_dag(airflow, home):
    waiting, seen = [PAGE], set()
    while waiting:
        if (address := waiting.pop()) in seen:
            continue
        seen.add(address)
        if address.startswith(f"{BASE}/dags/"):
            assert address.removeprefix(f"{BASE}/dags/").removesuffix("/required_actions") in airflow.dags
            continue
        got = airflow.get(address)
        assert got.status == 200, address
        policy = set(got.headers["content-security-policy"].split("; "))
        assert {"default-src 'none'", "style-src 'unsafe-inline'", "frame-ancestors 'self'"} <= policy
        if got.headers["content-type"].startswith("text/html"):
            links = re.findall(r'<a href="([^"#]+)"', got.body.decode())
            waiting += [urljoin(address, html.unescape(link)) for link in links]
    for file in ("models/v2.html", "2021-10/comparison.html", "2021-10/monitoring.xlsx", "audit.html"):
        assert f"{PAGE}cars%20%26%20vans%20%232/{file}" in seen
        assert airflow.get(f"{PAGE}loans/{file}").body == (home / "loans/reports" / file).read_bytes()
    assert f"{BASE}/dags/scorewatch_loans_refresh/required_actions" in seen


@pytest.mark.parametrize("by", ["cookie", "header"])
def test_every_route_needs_a_login(airflow, by):
    assert airflow.routes == ["/", "/{workspace}/{path:path}"]
    for path in (PAGE, f"{PAGE}loans/", f"{PAGE}loans/status.json"):
        assert airflow.get(path, "viewer", by).status == 200
        assert airflow.get(path, None, by).status == 401
        assert airflow.get(path, "not-a-token", by).status == 403
    assert {airflow.get(PAGE + path, None).status for path in ("docs", "redoc", "openapi.json")} == {404}


def test_a_user_sees_only_workspaces_whose_monthly_dag_they_may_read(airflow):
    assert lines(airflow).keys() - lines(airflow, "outsider").keys() == {ODD}
    assert airflow.get(f"{PAGE}cars%20%26%20vans%20%232/index.html", "outsider").status == 404
    assert lines(airflow, "roleless") == {}
    assert airflow.get(f"{PAGE}loans/index.html", "roleless").status == 404


@pytest.mark.parametrize(
    "path",
    [
        "loans/%2e%2e/private.html",
        "loans/..%2fprivate.html",
        "loans/%252e%252e/private.html",
        "loans/..%5cprivate.html",
        "loans/2021-10/%2e%2e/%2e%2e/private.html",
        "loans/%2e%2e/warehouse.duckdb",
        "loans/%2e%2e/set-aside/rows.csv",
        "%2e%2e/outside.html",
        "%2e/outside.html",
        "loans/{home}/outside.html",
        "loans/%2f{home}/outside.html",
        "loans/link.html",
        "loans/loop.html",
        "loans/warehouse.json",
        "loans/out/rows.html",
        "linked/rows.html",
        "loans/.index.html.partial",
        "loans/.hidden.html",
        "loans/rows.csv",
        "loans/2021-10",
        "loans/%00.html",
        pytest.param(f"loans/{'a' * 5000}.html", id="too long"),
        "absent/index.html",
    ],
)
def test_no_path_reaches_anything_but_a_report(airflow, home, path):
    got = airflow.get(PAGE + path.format(home=home))
    assert (got.status, SECRET in got.body) == (404, False)


if __name__ == "__main__":
    serve()
