"""Airflow's real services on PostgreSQL, started once. The tests follow one story, so their order matters."""

import json

import psutil
import pytest

import monitoring
from tests import kit
from tests.end_to_end.stack import REVIEWER, client

pytestmark = pytest.mark.slow


def report(portfolio, name):
    return (portfolio.folder / "reports" / name).read_text(encoding="utf-8")


def result(portfolio, month):
    return json.loads(report(portfolio, f"{month}/result.json"))


def mail_for(stack, portfolio):
    return [mail for mail in stack.mail() if mail["To"] == f"{portfolio.folder.name}@example.com"]


def test_each_red_month_sends_one_alert_that_names_its_challenger(stack, march, car, boat):
    for portfolio in (car, boat):
        found = result(portfolio, "2022-03")
        assert (found["status"], found["champion"], found["refresh"]["challenger"]) == ("red", "v1", "v2")
        (alert,) = mail_for(stack, portfolio)
        assert f"{found['name']}, March 2022" in alert["Subject"]
        assert "v2" in alert.get_body(["plain"]).get_content()
        assert alert["Message-ID"] in report(portfolio, "2022-03/alert.eml")


def test_a_task_killed_part_way_is_retried_and_leaves_one_result_and_one_alert(stack, user, march, boat):
    (monthly,) = user.runs(boat.dag("monthly"))
    for run, task in ((monthly, "measure"), (march["boat"], "refresh")):
        tries = user.call("GET", f"{run}/taskInstances/{task}/tries")["task_instances"]
        assert sorted((each["try_number"], each["state"]) for each in tries) == [
            (1, "failed"),
            (2, "success"),
        ]
    assert kit.query(boat.folder, "select month, revision from results") == [("2022-03", 1)]
    assert kit.query(boat.folder, "select count(*) from audit where event = 'refresh'") == [(1,)]
    assert len(mail_for(stack, boat)) == 1


def test_without_a_login_every_route_of_the_plugin_is_refused(stack, user, march):
    with client(stack.url) as stranger:
        for path in ("", "car/", "car/2022-03/monitoring.html", "car/2022-03/result.json"):
            assert user.http.get(f"/scorewatch/{path}").status_code == 200
            assert stranger.get(f"/scorewatch/{path}").status_code == 401
            assert stranger.get(f"/scorewatch/{path}", headers={"Cookie": "_token=x"}).status_code in (
                401,
                403,
            )
        for path in ("docs", "redoc", "openapi.json"):
            assert stranger.get(f"/scorewatch/{path}").status_code in (401, 404)


def test_no_path_reaches_a_file_outside_the_reports(stack, user, march, car):
    outside = car.folder / "private.json"
    outside.write_text("{}")
    (car.folder / "reports/link.json").symlink_to(outside)
    for path in ("car/..%2Fprivate.json", "car/%2E%2E/private.json", f"car/{outside}", "car/link.json"):
        assert user.http.get(f"/scorewatch/{path}").status_code == 404


def test_in_a_browser_a_user_reaches_a_pack_and_the_approval_form(stack, march, page):
    page.goto(stack.url)
    page.locator("input[name=username]").fill(REVIEWER)
    page.locator("input[name=password]").fill(stack.password(REVIEWER))
    page.locator("button[type=submit]").click()
    page.get_by_role("link", name="Scorewatch", exact=True).click()
    frame = page.frame_locator("iframe[title=Scorewatch]")
    row = frame.locator("[data-workspace=car]")
    assert row.locator(".status").inner_text() == "Red"
    page.screenshot(path=stack.home / "overview.png")
    row.get_by_role("link", name="March 2022").click()
    frame.get_by_role("heading", name="Red:").first.wait_for()
    assert page.frames[-1].url == f"{stack.url}/scorewatch/car/2022-03/monitoring.html"
    page.screenshot(path=stack.home / "pack.png")

    page.goto(f"{stack.url}/plugin/scorewatch")
    row.get_by_role("link", name="Decide on v2").click()
    frame.get_by_text("Car loans: promote or reject v2?").wait_for()
    form = frame.get_by_role("dialog")
    form.get_by_role("textbox").fill("Not sent")
    for option in ("Promote", "Reject"):
        form.get_by_role("button", name=option, exact=True).click(trial=True)
    page.screenshot(path=stack.home / "approval.png")


def test_the_next_packs_have_the_right_champions_and_the_users_name(stack, april, car, boat):
    for portfolio, champion, action, reason in (
        (car, "v2", "promote", "Won on the hold-out"),
        (boat, "v1", "reject", "Relies on region"),
    ):
        found = result(portfolio, "2022-04")
        assert (result(portfolio, "2022-03")["champion"], found["champion"]) == ("v1", champion)
        (decision,) = found["decisions"]
        expected = {
            "action": action,
            "version": "v2",
            "effective": "2022-04",
            "by": REVIEWER,
            "reason": reason,
        }
        assert expected.items() <= decision.items()
        for page in ("2022-04/monitoring.html", "audit.html"):
            assert REVIEWER in report(portfolio, page)
            assert reason in report(portfolio, page)
        assert monitoring.verify(portfolio.folder)["ok"]


def test_clearing_a_finished_run_changes_nothing(stack, user, march, april, boat):
    before = kit.stored_state(boat.folder), len(stack.mail())
    cleared = {user.runs(boat.dag("monthly"))[0]: "alert", march["boat"]: "refresh"}
    tries = {run: user.tasks(run)[task]["try_number"] for run, task in cleared.items()}
    for run in cleared:
        user.call("POST", f"{run}/clear", {"dry_run": False})
    for run, task in cleared.items():
        user.finish(run)
        again = user.tasks(run)[task]
        assert (again["try_number"], again["state"]) == (tries[run] + 1, "success")
    assert (kit.stored_state(boat.folder), len(stack.mail())) == before


def test_nothing_listens_beyond_loopback(stack, database):
    _, postgres = database
    ours = {process.pid for process in (stack.launcher, *stack.processes(), postgres)}
    sockets = [each for each in psutil.net_connections() if each.pid in ours and not each.raddr]
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
    assert {each.laddr.port for each in sockets} > {stack.port, stack.mail_port}


def test_stopping_the_launcher_leaves_no_process(stack):
    started = stack.processes()
    assert len(started) >= 4
    assert stack.stop() == 0
    assert [each for each in started if each.is_running() and each.status() != psutil.STATUS_ZOMBIE] == []
    assert stack.password("admin") not in stack.output
