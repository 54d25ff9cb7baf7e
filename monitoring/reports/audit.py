"""reports/audit.html: who decided what, and the hash-chained trail."""

from dataclasses import dataclass

from monitoring.rendering import wording as w
from monitoring.rendering.templates import render_page
from monitoring.warehouse.registry import Decision


@dataclass(frozen=True, kw_only=True)
class AuditEntry:
    sequence: int
    at: str
    event: str
    summary: str
    hash: str
    decision: Decision | None = None


def audit_page(name: str, simulated: bool, entries: list[AuditEntry]) -> str:
    """Entries may come in any order."""
    newest_first = sorted(entries, key=lambda entry: entry.sequence, reverse=True)
    headline = _headline([entry.decision for entry in entries if entry.decision])
    decisions = [entry for entry in newest_first if entry.decision]
    return render_page(
        "audit.html", name, simulated, entries=newest_first, decisions=decisions, headline=headline
    )


def _headline(decisions: list[Decision]) -> str:
    if not decisions:
        return "No decision has been recorded."
    overrides = sum(each.override for each in decisions)
    if len(decisions) == 1:
        return f"One decision, {'against the recommendation' if overrides else 'and no override'}."
    return f"{w.count(len(decisions), 'decision')}, {overrides or 'none'} against the recommendation."
