"""No container is run here. The compose file is held to the schema, and to what the end-to-end suite runs."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from deploy import launcher, services
from deploy.services import ROOT

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
CONTAINERS = COMPOSE["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
AIRFLOW = services.SERVICES | {"migrate": services.MIGRATE}


def mounts(name):
    return {Path(mount.split(":")[1]): mount.split(":")[0] for mount in CONTAINERS[name]["volumes"]}


def test_the_file_passes_the_compose_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, ROOT / "docker-compose.yml"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_every_service_and_volume_that_is_named_exists():
    assert {volume for name in CONTAINERS for volume in mounts(name).values()} == set(COMPOSE["volumes"])
    for container in CONTAINERS.values():
        for name, wait in container.get("depends_on", {}).items():
            assert ("healthcheck" in CONTAINERS[name]) == (wait["condition"] == "service_healthy")


def test_every_lasting_service_has_a_health_check():
    checked = {name for name, container in CONTAINERS.items() if container.get("healthcheck", {}).get("test")}
    assert checked == {*services.SERVICES, "mail", "postgres"}


def test_the_commands_are_the_launchers():
    commands = {name: tuple(each["command"]) for name, each in CONTAINERS.items() if name != "postgres"}
    assert commands == AIRFLOW | {
        "mail": services.mail_command(*mounts("mail"), "0.0.0.0", 8025),
        "demo": services.demo_command(*mounts("demo")),
        "keys": ("python", "-m", "deploy.keys", *map(str, mounts("keys"))),
    }


@pytest.mark.parametrize("name", AIRFLOW)
def test_the_settings_are_the_launchers_but_for_addresses_and_folders(name):
    folders, database = {volume: path for path, volume in mounts(name).items()}, CONTAINERS["postgres"]
    expected = services.settings(
        code=Path(re.search(r"^WORKDIR (.+)", DOCKERFILE, re.M)[1]),
        home=folders["airflow"],
        keys=folders["keys"],
        workspaces=folders["workspaces"],
        database="postgresql+psycopg2://{POSTGRES_USER}@postgres:5432/{POSTGRES_DB}".format(
            **database["environment"]
        ),
        listen="0.0.0.0",
        api=("api-server", 8080),
        mail=("mail", 8025),
    )
    passed_on = {
        "PGPASSFILE": str(folders["keys"] / "pgpass"),
        "SCOREWATCH_SMTP_URL": "${SCOREWATCH_SMTP_URL:-}",
    }
    assert CONTAINERS[name]["environment"] == expected | passed_on
    launched = launcher.environment(launcher.parse([]))
    assert {key for key in launched if key.startswith("AIRFLOW__")} <= set(expected) <= set(launched)


def test_ports_are_published_on_loopback_only():
    assert [port for each in CONTAINERS.values() for port in each.get("ports", [])] == ["127.0.0.1:8080:8080"]
    assert not any("network_mode" in each for each in CONTAINERS.values())


def test_no_secret_is_written_down():
    for container in CONTAINERS.values():
        for name, value in container.get("environment", {}).items():
            assert not re.search(r"://[^/]*:[^/]*@", value)
            if re.search("PASS|SECRET|KEY", name):
                assert value.startswith("/keys/")


def test_the_image_is_built_from_files_and_extras_that_exist():
    copied = {source for line in re.findall(r"^COPY (.+)", DOCKERFILE, re.M) for source in line.split()[:-1]}
    assert copied == set(re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.M))
    assert all((ROOT / source).exists() for source in copied)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    assert {*wheel["packages"], *wheel["force-include"], project["project"]["readme"]} <= copied
    (install,) = re.findall(r'--editable "\.\[.+\]"', DOCKERFILE)
    assert install in (ROOT / "Makefile").read_text()
    owned = set(map(Path, re.search(r"install -d .+", DOCKERFILE)[0].split()))
    assert {path for name, each in CONTAINERS.items() if "build" in each for path in mounts(name)} <= owned
