"""Which columns the settings ask of a file, and where each goes in the warehouse."""

from dataclasses import dataclass
from typing import Any

from monitoring.errors import InputError
from monitoring.intake.reader import Field, Headings, Kind
from monitoring.names import suggestion
from monitoring.settings import Settings
from monitoring.settings.behaviour import DERIVED
from monitoring.warehouse.snapshots import Load
from monitoring.warehouse.sqltext import stored_name

_DERIVE_IT = ' With kind = "behavioural" it is derived for you: take it out of [characteristics].'


@dataclass(frozen=True)
class Wanted:
    name: str | None
    kind: Kind
    setting: str
    required: bool = True
    # False where months stored without the column can still be measured.
    essential: bool = True

    @property
    def has_role(self) -> bool:
        """Whether a flag or a key names it for a purpose, as a score or a weight, not as a characteristic."""
        return self.setting.startswith(("--", "columns.", "outcome.", "champion"))

    def field(self, heading: str) -> Field:
        return Field(heading, self.kind, self.kind is Kind.NUMBER and self.has_role)


def snapshot_layout(settings: Settings) -> dict[str, Wanted]:
    columns, outcome = settings.columns, settings.outcome
    needed = {setting for name in settings.derived for setting in DERIVED[name].needs}
    roles = {
        "account": Wanted(columns.account, Kind.IDENTIFIER, "columns.account"),
        "opened": Wanted(columns.opened, Kind.DATE, "columns.opened"),
        "month": Wanted(columns.month, Kind.DATE, "columns.month", required=False, essential=False),
        "default_date": Wanted(outcome.default_date, Kind.DATE, "outcome.default_date"),
        "days_past_due": Wanted(outcome.days_past_due, Kind.NUMBER, "outcome.days_past_due"),
        "status": Wanted(outcome.status, Kind.TEXT, "outcome.status"),
        "weight": Wanted(columns.weight, Kind.NUMBER, "columns.weight"),
        "borrower": Wanted(
            columns.borrower, Kind.IDENTIFIER, "columns.borrower", essential=settings.unit == "borrower"
        ),
        "product": Wanted(columns.product, Kind.TEXT, "columns.product", essential=False),
        "balance": Wanted(
            columns.balance, Kind.NUMBER, "columns.balance", essential="columns.balance" in needed
        ),
        "credit_limit": Wanted(
            columns.limit, Kind.NUMBER, "columns.limit", essential="columns.limit" in needed
        ),
        "payment": Wanted(
            columns.payment, Kind.NUMBER, "columns.payment", essential="columns.payment" in needed
        ),
    }
    return {alias: wanted for alias, wanted in roles.items() if wanted.name} | _lender_layout(settings)


def development_layout(settings: Settings) -> dict[str, Wanted]:
    roles = {
        "target": Wanted(settings.development.target, Kind.FLAG, "development.target"),
        "weight": Wanted(settings.columns.weight, Kind.NUMBER, "columns.weight", required=False),
        "borrower": Wanted(settings.columns.borrower, Kind.IDENTIFIER, "columns.borrower", required=False),
        "product": Wanted(settings.columns.product, Kind.TEXT, "columns.product", required=False),
        # A file has no history to derive them from, so it must hold them.
        **{
            stored_name(name, True): Wanted(name, Kind.NUMBER, "behaviour.derive")
            for name in settings.derived
        },
    }
    return {alias: wanted for alias, wanted in roles.items() if wanted.name} | _lender_layout(
        settings, groups=False
    )


def _lender_layout(settings: Settings, groups: bool = True) -> dict[str, Wanted]:
    listed = settings.characteristics
    layout = {}
    for name, numeric in settings.lender_columns:
        is_group = not numeric and name not in listed.kinds
        is_score = name in (settings.champion.score, settings.champion.pd) and numeric
        setting = "champion" if is_score else "characteristics"
        kind = Kind.NUMBER if numeric else Kind.TEXT
        layout[stored_name(name, numeric)] = Wanted(
            name, kind, setting, required=groups or not is_group, essential=not is_group
        )
    return layout


def reading(layout: dict[str, Wanted], settings: Settings) -> dict[str, Any]:
    """All that decides what is stored from a file."""
    columns = {alias: wanted.name for alias, wanted in layout.items()}
    return {"columns": columns, "input": settings.input.model_dump(exclude_defaults=True)}


def lacking(settings: Settings, load: Load) -> dict[str, Wanted]:
    """The columns that the settings now ask for, but did not when a file was stored."""
    read = load.reading["columns"]
    return {
        alias: wanted
        for alias, wanted in snapshot_layout(settings).items()
        if wanted.essential and alias not in read
    }


def match_columns(source: Headings, layout: dict[str, Wanted]) -> dict[str, Field]:
    """Each wanted column under the file's own heading. A required one that is absent refuses the file."""
    found = {alias: source.find(wanted.name or "") for alias, wanted in layout.items()}
    spare = [heading for heading in source.headings if heading not in found.values()]
    faults = [
        f'{source.name} has no column "{wanted.name}" ({wanted.setting}).{suggestion(wanted.name or "", spare)}'
        + (_DERIVE_IT if wanted.name in DERIVED and wanted.setting == "characteristics" else "")
        for alias, wanted in layout.items()
        if wanted.required and found[alias] is None
    ]
    if faults:
        shown = ", ".join(source.headings[:30]) + (", ..." if len(source.headings) > 30 else "")
        raise InputError("\n".join([*faults[:10], f"Its columns are: {shown}."]))
    return {alias: layout[alias].field(heading) for alias, heading in found.items() if heading}
