"""[spark]: where a portfolio that outgrows one machine is measured."""

import re
from typing import Annotated

from pydantic import AfterValidator

from monitoring.settings.base import Section

_MASTER = r"local(\[(\*|\d+)(, *\d+)?\])?|local-cluster\[[\d, ]+\]|yarn|(spark|k8s)://[^\s@;?]+"
# Settings are copied into every result and the audit trail.
_SECRET = re.compile(r"secret|passw|token|(access|account|private|api)[._-]?key|credential|\.sas\.", re.I)
_NAMES_A_CLASS_OR_FILE = re.compile(r"(provider|file|secretKeyRef\..*|\.secrets\..*)$", re.I)


def master_url(text: str) -> str:
    if not re.fullmatch(_MASTER, text):
        # The text is not repeated, since it may hold a password.
        raise ValueError(
            "a Spark master is local[*], spark://HOST:PORT, yarn or k8s://ADDRESS, with no password in it. "
            "Spark Connect (sc://) is not supported."
        )
    return text


def _without_secrets(options: dict[str, str | int | float | bool]) -> dict[str, str | int | float | bool]:
    for key, value in options.items():
        if not key.startswith("spark.") or key in ("spark.master", "spark.remote"):
            raise ValueError(f'"{key}" cannot be set here. Options are like "spark.executor.memory" = "8g".')
        is_named = _SECRET.search(key) and not _NAMES_A_CLASS_OR_FILE.search(key)
        if is_named or re.search(r"://[^/\s]+:[^/\s]+@|(secret|passw|token)\w*=", str(value), re.I):
            raise ValueError(
                f'"{key}" looks like a secret, and settings are copied into every result. '
                "Put it in Spark's own spark-defaults.conf, or in the environment."
            )
    return options


class Spark(Section):
    master: Annotated[str, AfterValidator(master_url)] | None = None
    options: Annotated[dict[str, str | int | float | bool], AfterValidator(_without_secrets)] = {}
