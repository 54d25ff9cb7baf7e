"""A month measured again, beside what was first reported."""

from monitoring.month_result import FirstReported, MonthResult, Restatement
from monitoring.months import in_words
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.version import Version
from monitoring.settings import Settings
from monitoring.warehouse import ledger
from monitoring.warehouse.database import Database
from monitoring.warehouse.registry import FIRST_VERSION
from monitoring.warehouse.snapshots import months_in, signature
from monitoring.workspace.settings_changes import changed_settings


def restatement(database: Database, entry: ledger.Entry, loads: list[str], settings: Settings) -> Restatement:
    """`entry` is the revision that is being replaced."""
    [original] = ledger.revisions(database, month=str(entry.month), revision=1)
    first = MonthResult.from_document(ledger.document(database, entry.month, 1))
    ranking, refresh = first.discrimination, first.refresh
    return Restatement(
        revision=entry.revision + 1,
        changed_months=[str(month) for month in months_in(set(loads) ^ set(original.loads))],
        changed_settings=changed_settings(first.provenance.settings, settings),
        first_reported=FirstReported(
            rules=first.rules,
            status=first.status,
            psi=first.stability.score.psi,
            accounts=ranking.accounts,
            bads=ranking.bads,
            gini=ranking.gini,
            ks=ranking.ks,
            challenger=refresh.challenger if refresh else None,
            recommendation=refresh.recommendation if refresh else None,
        ),
    )


def baseline_warnings(champion: Version, portfolio: Portfolio) -> list[str]:
    """A correction never alters a frozen baseline, so say when one has passed it by."""
    calendar, name = portfolio.calendar, champion.version
    first = min(champion.development_cohorts, default=champion.as_of)
    gone = set(champion.snapshots) - set(signature(list(calendar.snapshots)))
    said = []
    if replaced := [month for month in months_in(gone) if first <= month <= portfolio.month]:
        said.append(
            f"The baseline of {name} was frozen before {in_words(replaced)} was corrected or withdrawn, "
            "and is unchanged."
        )
    used = months_in(champion.snapshots)
    if used and (
        late := [
            each.month
            for each in calendar.snapshots
            if first <= each.month <= champion.as_of and each.month not in used and not each.is_history
        ]
    ):
        said.append(f"The baseline of {name} was frozen before {in_words(late)} arrived, and is unchanged.")
    if name == FIRST_VERSION and champion.snapshots:
        unused = sorted(set(champion.development_cohorts) - set(champion.gini_cohorts))
        if now_seen := calendar.observed(unused, portfolio.window):
            said.append(
                f"The outcomes of development cohorts {in_words(now_seen)} arrived after the baseline was frozen. "
                "To use them, ingest the same files into a new workspace."
            )
    return said
