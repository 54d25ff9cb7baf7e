"""The result of a month, or of `compare`: every check's figures, any refresh, and what they were made from."""

from dataclasses import dataclass, field, fields
from typing import Any

from monitoring.challenger.result import Refresh
from monitoring.checks import all_checks, behaviour, calibration, discrimination, stability
from monitoring.checks.assessment import CheckResults
from monitoring.checks.colours import ALARMS, FIRST_RULES
from monitoring.checks.discrimination.result import DiscriminationResult
from monitoring.checks.findings import ReportContext
from monitoring.checks.first_release import upgraded
from monitoring.checks.stability.result import StabilityResult
from monitoring.models.documents import model_hash
from monitoring.models.model import Model
from monitoring.names import heading_key
from monitoring.results import (
    RESULT_FORMAT,
    Document,
    Note,
    Span,
    Status,
    from_document,
    to_document,
)
from monitoring.settings import Policy
from monitoring.settings.schema import Columns
from monitoring.terms import Terms
from monitoring.version import VERSION
from monitoring.warehouse.ledger import MonthSummary, Recommendation, RefreshSummary, Trigger
from monitoring.warehouse.registry import Decision

# Each under its dotted name, with its old value and its new one.
ChangedSettings = dict[str, list[Any]]


@dataclass(frozen=True, kw_only=True)
class ModelUsed:
    version: str | None
    family: str
    higher_is: str
    sha256: str

    @classmethod
    def of(cls, model: Model, version: str | None) -> "ModelUsed":
        return cls(version=version, family=model.family, higher_is=model.higher_is, sha256=model_hash(model))


@dataclass(frozen=True, kw_only=True)
class FileUsed:
    name: str
    sha256: str
    months: Span | None = None


@dataclass(frozen=True, kw_only=True)
class Provenance:
    version: str = VERSION
    # As they were dumped, so an earlier release's lack later keys. Those of `compare` have only `policy`.
    settings: Document
    # Since the month run before.
    changed_settings: ChangedSettings = field(default_factory=dict)
    model: ModelUsed
    files: list[FileUsed]


@dataclass(frozen=True, kw_only=True)
class MonthProvenance(Provenance):
    # When the first model's baseline was frozen. None until one could be fitted.
    baseline_as_of: str | None


@dataclass(frozen=True, kw_only=True)
class FirstReported:
    rules: int = FIRST_RULES
    status: Status
    psi: float | None
    accounts: int
    bads: int
    gini: float | None
    ks: float | None
    challenger: str | None
    recommendation: Recommendation | None


@dataclass(frozen=True, kw_only=True)
class Restatement:
    revision: int
    changed_months: list[str]
    changed_settings: ChangedSettings
    first_reported: FirstReported


@dataclass(frozen=True, kw_only=True)
class _Fields:
    """Those whose JSON follows from their types."""

    format: int = RESULT_FORMAT
    # The first release did not record them.
    rules: int = FIRST_RULES
    name: str
    simulated: bool = False
    month: str | None = None
    champion: str | None = None
    status: Status
    checks: dict[str, Status]
    trigger: Trigger | None = None
    refresh: Refresh | None = None
    decisions: list[Decision] = field(default_factory=list)
    restatement: Restatement | None = None
    provenance: MonthProvenance | Provenance


@dataclass(frozen=True, kw_only=True)
class MonthResult(_Fields):
    # In the JSON each check has a key of its own, and a warning is its text.
    figures: CheckResults
    warnings: list[Note]

    @classmethod
    def from_document(cls, document: Document) -> "MonthResult":
        document = upgraded(document)
        figures = {
            check.key: document[check.key] and from_document(check.result_type, document[check.key])
            for check in all_checks()
            if check.key in document
        }
        warnings = list(map(Note.plain, document["warnings"]))
        return cls(**vars(from_document(_Fields, document)), figures=CheckResults(figures), warnings=warnings)

    def to_document(self) -> Document:
        document: Document = {}
        for name in (each.name for each in fields(_Fields)):
            document[name] = getattr(self, name)
            if name == "checks":
                document |= {**self.figures.by_key, "warnings": [note.text for note in self.warnings]}
        return to_document(document)

    @property
    def discrimination(self) -> DiscriminationResult:
        return self.figures.required(discrimination.CHECK)

    @property
    def stability(self) -> StabilityResult:
        return self.figures.required(stability.CHECK)

    @property
    def context(self) -> ReportContext:
        settings = self.provenance.settings
        columns = Columns.model_validate(settings["columns"]) if self.month else None
        champion, shifts = settings.get("champion", {}), self.stability
        shifted: list[str | None] = [
            name for name in shifts.characteristics if shifts.accounts_for_alarm(name)
        ]
        derived = self.figures.of(behaviour.CHECK)
        if columns and derived and set(derived.derived) & set(shifted):
            shifted += [columns.balance, columns.limit, columns.payment]
        if shifts.score.status in ALARMS:
            shifted += [champion.get("score"), champion.get("pd")]
        pds = self.figures.of(calibration.CHECK)
        overall = pds.overall if pds else None
        waiting = self.trigger.undecided if self.trigger and not self.refresh else None
        return ReportContext(
            month=self.month,
            champion=self.champion,
            recommended=waiting.recommended if waiting else None,
            policy=Policy.model_validate(settings["policy"]),
            terms=Terms.of(settings),
            is_weighted=bool(columns and columns.weight),
            has_products=bool(columns and columns.product),
            are_pds_off=bool(overall and overall.status in ALARMS),
            has_too_few_bads=bool(overall and overall.status in ALARMS and overall.excess < 0),
            shifted=frozenset(map(heading_key, filter(None, shifted))),
        )

    def summary(self) -> MonthSummary:
        assert self.month and self.trigger, "the result of compare is never stored"
        ranking, refresh = self.discrimination, self.refresh
        return MonthSummary(
            month=self.month,
            rules=self.rules,
            champion=self.champion,
            status=self.status,
            gini=ranking.gini,
            gini_low=ranking.gini_low,
            gini_high=ranking.gini_high,
            floor=ranking.floor,
            psi=self.stability.score.psi,
            checks=self.checks,
            trigger=self.trigger,
            refresh=refresh
            and RefreshSummary(
                challenger=refresh.challenger,
                recalibrated=refresh.recalibrated,
                recommendation=refresh.recommendation,
            ),
        )
