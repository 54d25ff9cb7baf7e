"""Who was scored from their behaviour this month, in words."""

from monitoring.rendering import wording as w
from monitoring.reports.terms import terms
from monitoring.results import Figures
from monitoring.settings.behaviour import DERIVED


def sentence(result: Figures) -> str:
    found, said = result["behaviour"], terms(result)
    text = f"The latest cohort has {w.count(found['scored'], said.account)}."
    state = "a loan in default" if said.by_borrower else "in default"
    if not found["in_default"]:
        return f"{text} None {'had' if said.by_borrower else 'was'} {state}."
    was = "was" if found["in_default"] == 1 else "were"
    return f"{text} Another {found['in_default']:,} {'had' if said.by_borrower else was} {state}, and {was} not scored."


def borrower_sentence(result: Figures) -> str:
    """How a borrower's value comes from those of their loans; empty for a score of accounts."""
    if not terms(result).by_borrower:
        return ""
    names = [name for name in result["behaviour"]["derived"] if name in DERIVED]
    parts: list[str] = []
    for aggregate, words in (("sum", "the total"), ("min", "the lowest"), ("max", "the highest")):
        if taken := [name for name in names if DERIVED[name].over_loans == aggregate]:
            parts.append(
                f"{words} for {'the others' if parts and aggregate == 'max' else w.listed(taken, 12)}"
            )
    return f"Over a borrower's loans, the value is {'; '.join(parts)}."


def history_sentence(result: Figures) -> str:
    """Empty where nothing is derived from earlier months."""
    found = result["behaviour"]
    short, months = found["short_history"], w.count(found["lookback_months"], "month")
    if short is None or not found["scored"]:
        return ""
    if not short:
        return f"Each has the full {months} of history."
    some = (
        "All have"
        if short == found["scored"]
        else f"Of the cohort, {short:,} ({w.share(short / found['scored'])}) {'has' if short == 1 else 'have'}"
    )
    return f"{some} a short history, of under {months}: their characteristics use the months that there are."
