"""Months as the first release stored them, which must still render and verify."""

from typing import Any

from monitoring.checks.stability.labels import stored_without_names
from monitoring.intake.findings import redact_unmarked, with_fields
from monitoring.results import Document
from monitoring.terms import Terms

# Every month has had these. One that was added since is absent from the months before it.
FIRST_CHECKS = (
    *("data", "behaviour", "stability", "discrimination", "calibration", "concentration"),
    *("migration", "early_warning", "segments", "fairness", "shadow"),
)


def upgraded(document: Document) -> Document:
    """Its notes and warnings could quote a row's value, and its reasons spoke of new accounts whatever was scored."""
    if document.get("stability"):
        document = document | {"stability": stored_without_names(document["stability"])}
    data = document.get("data")
    if not data or all("redacted" in check for check in data["checks"]):
        return document
    terms = Terms.of(document["provenance"]["settings"])
    checks, assumed = list(map(with_fields, data["checks"])), list(map(redact_unmarked, data["assumed"]))
    return {
        **document,
        **{key: _reworded(document[key], terms) for key in FIRST_CHECKS if key in document},
        "data": data | {"checks": checks, "assumed": assumed},
        "warnings": list(map(redact_unmarked, document["warnings"])),
    }


def _reworded(part: Any, terms: Terms, key: str = "") -> Any:
    if isinstance(part, dict):
        return {name: _reworded(each, terms, name) for name, each in part.items()}
    if isinstance(part, list):
        return [_reworded(each, terms) for each in part]
    if key == "reason" and isinstance(part, str):
        for said, meant in {
            "no new accounts": f"no {terms.new_accounts}",
            "no new account has": f"no {'' if terms.is_behavioural else 'new '}{terms.account} has",
            "no development accounts": f"no development {terms.accounts}",
            "no scored account has": f"no scored {terms.account} has",
            "when its accounts defaulted": f"when its {terms.accounts} defaulted",
            "whose accounts would": f"whose {terms.accounts} would",
            "months since scoring": terms.months_on_book,
        }.items():
            part = part.replace(said, meant)
    return part
