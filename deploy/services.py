"""What Airflow is started with. A test holds docker-compose.yml to the same."""

import json
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LOOPBACK = "127.0.0.1"

MIGRATE = ("airflow", "db", "migrate")
# Not `airflow standalone`, whose log servers listen on every interface whatever the settings.
SERVICES = {
    "api-server": ("airflow", "api-server"),
    "dag-processor": ("airflow", "dag-processor"),
    "scheduler": ("airflow", "scheduler", "--skip-serve-logs"),
}

SETTINGS = {
    "AIRFLOW__CORE__EXECUTOR": "LocalExecutor",
    "AIRFLOW__CORE__LOAD_EXAMPLES": "False",
    "AIRFLOW__CORE__PARALLELISM": "2",
    "AIRFLOW__CORE__HOSTNAME_CALLABLE": "socket.gethostname",
    "AIRFLOW__API__WORKERS": "1",
    "AIRFLOW__DAG_PROCESSOR__PARSING_PROCESSES": "1",
    "AIRFLOW__DAG_PROCESSOR__MIN_FILE_PROCESS_INTERVAL": "60",
    # A worker can sit out one whole interval after its task has ended.
    "AIRFLOW__WORKERS__MIN_HEARTBEAT_INTERVAL": "1",
    # A refresh can take every core, and Airflow's own limits would read the delay as a fault.
    "AIRFLOW__CORE__DAGBAG_IMPORT_TIMEOUT": "120",
    "AIRFLOW__DAG_PROCESSOR__DAG_FILE_PROCESSOR_TIMEOUT": "180",
    "AIRFLOW__DAG_PROCESSOR__STALE_DAG_THRESHOLD": "240",
    "AIRFLOW__WORKERS__EXECUTION_API_TIMEOUT": "60",
}


def mail_command(folder: Path, host: str, port: int) -> tuple[str, ...]:
    return ("python", "-m", "deploy.mail", str(folder), host, str(port))


def demo_command(workspaces: Path) -> tuple[str, ...]:
    return ("python", "-m", "deploy.demo", str(workspaces))


def settings(
    *,
    code: Path,
    home: Path,
    keys: Path,
    workspaces: Path,
    database: str,
    listen: str,
    api: tuple[str, int],
    mail: tuple[str, int],
) -> dict[str, str]:
    """Airflow's environment. `api` and `mail` are the hosts and ports at which a task reaches those servers."""
    plain = {"disable_ssl": True, "disable_tls": True}
    return SETTINGS | {
        "SCOREWATCH_HOME": str(workspaces),
        "AIRFLOW_HOME": str(home),
        "AIRFLOW_CONFIG": str(keys / "airflow.cfg"),
        "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE": str(keys / "passwords.json"),
        "AIRFLOW__CORE__DAGS_FOLDER": str(code / "dags"),
        "AIRFLOW__CORE__PLUGINS_FOLDER": str(code / "plugins"),
        "AIRFLOW__CORE__EXECUTION_API_SERVER_URL": f"http://{api[0]}:{api[1]}/execution/",
        "AIRFLOW__DATABASE__SQL_ALCHEMY_CONN": database,
        "AIRFLOW__API__HOST": listen,
        "AIRFLOW__API__PORT": str(api[1]),
        "AIRFLOW_CONN_SMTP_DEFAULT": json.dumps(
            {"conn_type": "smtp", "host": mail[0], "port": mail[1], "extra": plain}
        ),
    }
