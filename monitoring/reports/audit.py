"""reports/audit.html: who decided what, and the hash-chained trail."""

from monitoring.rendering import wording as w
from monitoring.reports.rendering import render_page
from monitoring.results import Figures


def audit_page(name: str, simulated: bool, entries: list[Figures]) -> str:
    """Entries may come in any order."""
    newest_first = sorted(entries, key=lambda entry: entry["sequence"], reverse=True)
    decisions = [entry for entry in newest_first if entry["event"] == "decision"]
    headline = _headline([entry["detail"] for entry in decisions])
    return render_page(
        "audit.html", name, simulated, entries=newest_first, decisions=decisions, headline=headline
    )


def _headline(decisions: list[Figures]) -> str:
    if not decisions:
        return "No decision has been recorded."
    overrides = sum(bool(each["override"]) for each in decisions)
    if len(decisions) == 1:
        return f"One decision, {'against the recommendation' if overrides else 'and no override'}."
    return f"{w.count(len(decisions), 'decision')}, {overrides or 'none'} against the recommendation."
