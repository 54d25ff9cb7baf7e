"""Two simulated portfolios under one real Airflow. Each fixture takes their story a step further."""

import dataclasses
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import monitoring
from deploy import keys
from monitoring.simulation import loan_book
from tests import kit
from tests.end_to_end.stack import (
    PATIENCE_SECONDS,
    REVIEWER,
    Stack,
    User,
    client,
    eventually,
    kill_part_way,
    postgresql,
)


@dataclasses.dataclass
class Portfolio:
    folder: Path
    snapshots: dict

    @classmethod
    def create(cls, folder, seed, schedule):
        """A workspace that holds every month before March 2022, by when a crisis has broken its model."""
        name = folder.name
        kit.workspace(
            folder,
            kit.SIMULATED,
            name=f"{name.title()} loans",
            email={"to": [f"{name}@example.com"]},
            airflow={"schedule": schedule, "check_seconds": 15, "late_after_days": 0, "retry_seconds": 2},
        )
        scenario = dataclasses.replace(kit.CRISIS, seed=seed)
        snapshots = {str(month): table for month, table in loan_book.snapshots(scenario)}
        history = pa.concat_tables(table for month, table in snapshots.items() if month < "2022-03")
        pq.write_table(history, folder / "history.parquet")
        monitoring.ingest(folder, folder / "history.parquet")
        return cls(folder, snapshots)

    def dag(self, kind):
        return f"scorewatch_{self.folder.name}_{kind}"

    def drop(self, month):
        file = self.folder / f"loans_{month}.parquet"
        pq.write_table(self.snapshots[month], file)
        file.rename(self.folder / "inbox" / file.name)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("airflow").resolve()


@pytest.fixture(scope="module")
def car(home):
    """On a schedule: nobody ever triggers it. Its challenger is promoted."""
    portfolio = Portfolio.create(home / "workspaces/car", seed=1, schedule="@monthly")
    portfolio.drop("2022-03")
    return portfolio


@pytest.fixture(scope="module")
def boat(home):
    """Triggered through the API. Two of its tasks are killed, and its challenger is rejected."""
    return Portfolio.create(home / "workspaces/boat", seed=2, schedule="manual")


@pytest.fixture(scope="module")
def database(home):
    keys.create(home / "keys")
    with postgresql(home / "keys/database-password") as (url, process):
        yield url, process


@pytest.fixture(scope="module")
def stack(home, database, car, boat):
    settings = home / "keys/airflow.cfg"
    settings.write_text(settings.read_text().replace("admin:admin", f"admin:admin,{REVIEWER}:user"))
    started = Stack(home, database[0])
    try:
        eventually(started.is_up, "Airflow to start")
        yield started
    finally:
        started.stop()


@pytest.fixture(scope="module")
def user(stack, car, boat):
    with client(stack.url) as http:
        reviewer = User(http, REVIEWER, stack.password(REVIEWER))
        dags = {portfolio.dag(kind) for portfolio in (car, boat) for kind in ("monthly", "refresh")}
        eventually(lambda: reviewer.dags() == dags, "the DAGs")
        yield reviewer


@pytest.fixture(scope="module")
def march(stack, user, car, boat):
    """March has been run. Returns each portfolio's run that asks for a decision."""
    boat.drop("2022-03")
    run = user.trigger(boat.dag("monthly"))
    for kind, task in (("monthly", "measure"), ("refresh", "refresh")):
        kill_part_way(stack, user, boat.dag(kind), task, boat.folder / "warehouse.duckdb")
    user.finish(run)
    user.finish(user.runs(car.dag("monthly"))[0])
    return {portfolio.folder.name: user.request(portfolio.dag("refresh")) for portfolio in (car, boat)}


@pytest.fixture(scope="module")
def april(stack, user, march, car, boat):
    """Both requests have been answered, and April has been run."""
    for run in march.values():
        stack.wait_until_released(user.tasks(run)["approval"])
    user.answer(march["car"], "Promote", "Won on the hold-out")
    user.answer(march["boat"], "Reject", "Relies on region")
    for run in march.values():
        user.finish(run)
    waiting = user.runs(car.dag("monthly"))[-1]
    assert user.state(waiting) == "running"
    car.drop("2022-04")
    boat.drop("2022-04")
    user.finish(user.trigger(boat.dag("monthly")))
    user.finish(waiting)


@pytest.fixture
def page():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        opened = browser.new_page(viewport={"width": 1400, "height": 900}, locale="en-GB")
        opened.set_default_timeout(PATIENCE_SECONDS * 1000 / 5)
        yield opened
