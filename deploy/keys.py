"""Passwords and keys, made at the first start and then kept. Usage: python -m deploy.keys FOLDER"""

import base64
import json
import secrets
import sys
from pathlib import Path

ADMIN = "admin"


def create(folder: Path) -> None:
    """Write whichever files are missing, readable by their owner alone."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    _keep(folder / "passwords.json", json.dumps({ADMIN: secrets.token_urlsafe(15)}) + "\n")
    _keep(
        folder / "airflow.cfg",
        f"""\
[core]
# Add people as name:role, between commas. At the next start Airflow puts their passwords in passwords.json.
simple_auth_manager_users = {ADMIN}:admin
fernet_key = {base64.urlsafe_b64encode(secrets.token_bytes(32)).decode()}

[api]
secret_key = {secrets.token_hex(32)}

[api_auth]
jwt_secret = {secrets.token_hex(64)}
""",
    )
    # One password in two forms: PostgreSQL's container reads the first, and its clients the second.
    database_password = _keep(folder / "database-password", secrets.token_hex(24))
    _keep(folder / "pgpass", f"*:*:*:airflow:{database_password}\n")


def passwords(folder: Path) -> dict[str, str]:
    return json.loads((folder / "passwords.json").read_text(encoding="utf-8"))


def _keep(path: Path, text: str) -> str:
    if not (path.exists() and path.stat().st_size):
        path.touch(mode=0o600)
        path.write_text(text, encoding="utf-8")
    return path.read_text(encoding="utf-8")


if __name__ == "__main__":
    create(Path(sys.argv[1]))
