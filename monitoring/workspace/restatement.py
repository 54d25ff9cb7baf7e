"""A month measured again, beside what was first reported."""

from monitoring.months import Month, in_words
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.version import Version
from monitoring.results import Figures
from monitoring.settings import Settings
from monitoring.warehouse import ledger
from monitoring.warehouse.database import Database
from monitoring.warehouse.registry import FIRST_VERSION
from monitoring.warehouse.snapshots import signature
from monitoring.workspace.settings_changes import changed_settings


def restatement(database: Database, entry: ledger.Entry, loads: list[str], settings: Settings) -> Figures:
    """`entry` is the revision that is being replaced."""
    [first] = database.select("results", month=str(entry.month), revision=1)
    result = first["document"]
    ranking = result["discrimination"]
    return {
        "revision": entry.revision + 1,
        "changed_months": [str(month) for month in _months(set(loads) - set(first["loads"]))],
        "changed_settings": changed_settings(result, settings),
        "first_reported": {
            "status": result["status"],
            "psi": result["stability"]["score"]["psi"],
            **{key: ranking[key] for key in ("accounts", "bads", "gini", "ks")},
            "challenger": result["refresh"] and result["refresh"]["challenger"],
            "recommendation": result["refresh"] and result["refresh"]["recommendation"],
        },
    }


def baseline_warnings(champion: Version, portfolio: Portfolio) -> list[str]:
    """A correction never alters a frozen baseline, so say when one has passed it by."""
    calendar, name = portfolio.calendar, champion.version
    first = min(champion.development_cohorts, default=champion.as_of)
    gone = set(champion.snapshots) - set(signature(list(calendar.snapshots)))
    said = []
    if replaced := [month for month in _months(gone) if first <= month <= portfolio.month]:
        said.append(
            f"The baseline of {name} was frozen before {in_words(replaced)} was corrected, and is unchanged."
        )
    if name == FIRST_VERSION and champion.snapshots:
        unused = sorted(set(champion.development_cohorts) - set(champion.gini_cohorts))
        if now_seen := calendar.observed(unused, portfolio.window):
            said.append(
                f"The outcomes of development cohorts {in_words(now_seen)} arrived after the baseline was frozen. "
                "To use them, ingest the same files into a new workspace."
            )
    return said


def _months(signature: set[str]) -> list[Month]:
    return sorted({Month.parse(part.partition(":")[0]) for part in signature})
