from collections.abc import Iterator

from monitoring.checks.behaviour.result import BehaviourResult
from monitoring.checks.findings import ReportContext
from monitoring.rendering import wording as w
from monitoring.rendering.tables import COUNT, Column, Table, cells
from monitoring.settings.behaviour import DERIVED
from monitoring.terms import Terms


def sentence(found: BehaviourResult, terms: Terms) -> str:
    text = f"The latest cohort has {w.count(found.scored, terms.account)}."
    state = "a loan in default" if terms.by_borrower else "in default"
    if not found.in_default:
        return f"{text} None {'had' if terms.by_borrower else 'was'} {state}."
    was = "was" if found.in_default == 1 else "were"
    return f"{text} Another {found.in_default:,} {'had' if terms.by_borrower else was} {state}, and {was} not scored."


def borrower_sentence(found: BehaviourResult, terms: Terms) -> str:
    """How a borrower's value comes from those of their loans; empty for a score of accounts."""
    if not terms.by_borrower:
        return ""
    names = [name for name in found.derived if name in DERIVED]
    parts: list[str] = []
    for aggregate, words in (("sum", "the total"), ("min", "the lowest"), ("max", "the highest")):
        if taken := [name for name in names if DERIVED[name].over_loans == aggregate]:
            parts.append(
                f"{words} for {'the others' if parts and aggregate == 'max' else w.listed(taken, 12)}"
            )
    return f"Over a borrower's loans, the value is {'; '.join(parts)}."


def history_sentence(found: BehaviourResult) -> str:
    """Empty where nothing is derived from earlier months."""
    short, months = found.short_history, w.count(found.lookback_months, "month")
    if short is None or not found.scored:
        return ""
    if not short:
        return f"Each has the full {months} of history."
    some = (
        "All have"
        if short == found.scored
        else f"Of the cohort, {short:,} ({w.share(short / found.scored)}) {'has' if short == 1 else 'have'}"
    )
    return f"{some} a short history, of under {months}: their characteristics use the months that there are."


def tables(found: BehaviourResult, context: ReportContext) -> Iterator[Table]:
    counts = [
        Column("scored", "Scored", COUNT),
        Column("in_default", "In default", COUNT),
        Column("short_history", "Short history", COUNT),
    ]
    title = f"{context.terms.heading} in the latest cohort, and those left out as in default"
    yield Table("Behaviour", title, "lookback_months recent_months", [cells(found)], more=counts)
    rows = [cells(characteristic=name, definition=text) for name, text in found.derived.items()]
    title = "Characteristics derived from the snapshots"
    yield Table("Derived characteristics", title, "characteristic definition", rows, "None is derived.")
