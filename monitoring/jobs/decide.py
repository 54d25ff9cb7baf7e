"""A named person's decision on a model: promote, reject or roll back."""

from collections.abc import Callable

from monitoring.results import Document, to_document
from monitoring.warehouse.registry import Decision
from monitoring.workspace.decisions import Decider, signed, warn_of_doubts
from monitoring.workspace.faults import after
from monitoring.workspace.index import write_index
from monitoring.workspace.workspace import PathLike, open_workspace


def promote(
    workspace: PathLike, version: str, *, by: str, reason: str, effective: str | None = None
) -> Document:
    """Make a version the champion from `effective`, by default the next month to be run.

    It must be the undecided challenger, the recalibrated champion beside it, or one that was rolled back.
    """
    return _decide(workspace, by, reason, lambda decider: decider.promote(version, effective))


def reject(workspace: PathLike, version: str, *, by: str, reason: str) -> Document:
    """Close the undecided challenger without promoting it."""
    return _decide(workspace, by, reason, lambda decider: decider.reject(version))


def rollback(workspace: PathLike, *, by: str, reason: str) -> Document:
    """Restore the champion from before the last promotion, from the next month to be run."""
    return _decide(workspace, by, reason, Decider.rollback)


def _decide(workspace: PathLike, by: str, reason: str, decide: Callable[[Decider], Decision]) -> Document:
    by, reason = signed(by, reason)
    with open_workspace(workspace) as opened:
        decision = decide(Decider(opened.database, by, reason))
        with after("The decision is recorded"):
            if decision.action == "promote":
                warn_of_doubts(opened, decision.version)
            write_index(opened)
    return to_document(decision)
