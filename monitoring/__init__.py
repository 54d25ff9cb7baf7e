"""Scorewatch: monthly monitoring and re-estimation of credit scores.

The names exported here are the whole Python API. Every module below is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from monitoring.errors import ScorewatchError, TemporaryError
from monitoring.version import VERSION as __version__

if TYPE_CHECKING:
    from monitoring.jobs.airflow_setup import airflow_setup
    from monitoring.jobs.backtest import backtest
    from monitoring.jobs.compare import compare
    from monitoring.jobs.decide import promote, reject, rollback
    from monitoring.jobs.demo import demo
    from monitoring.jobs.derive import derive
    from monitoring.jobs.export import export
    from monitoring.jobs.fit import fit
    from monitoring.jobs.ingest import ingest
    from monitoring.jobs.init import init
    from monitoring.jobs.notify import notify
    from monitoring.jobs.refresh import refresh
    from monitoring.jobs.run import run
    from monitoring.jobs.score import score
    from monitoring.jobs.status import status
    from monitoring.jobs.test_email import test_email
    from monitoring.jobs.verify import verify
    from monitoring.jobs.withdraw import withdraw

__all__ = [
    "ScorewatchError",
    "TemporaryError",
    "__version__",
    "airflow_setup",
    "backtest",
    "compare",
    "demo",
    "derive",
    "export",
    "fit",
    "ingest",
    "init",
    "notify",
    "promote",
    "refresh",
    "reject",
    "rollback",
    "run",
    "score",
    "status",
    "test_email",
    "verify",
    "withdraw",
]

# A verb lives in the job of its own name, except for these.
_JOBS = {"promote": "decide", "reject": "decide", "rollback": "decide"}


def __getattr__(name: str) -> Any:
    """Load a verb when first used, so that parsing a DAG or printing help loads no heavy library."""
    if name not in __all__:
        raise AttributeError(f"module 'monitoring' has no attribute {name!r}")
    return getattr(importlib.import_module(f"monitoring.jobs.{_JOBS.get(name, name)}"), name)


def __dir__() -> list[str]:
    return __all__
