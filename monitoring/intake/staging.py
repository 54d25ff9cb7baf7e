"""A source on its way in: typed, and not yet stored. An engine counts its rows, and the gate judges the counts."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from monitoring.engines.engine import Engine
from monitoring.errors import InputError
from monitoring.intake.dating import check_months
from monitoring.intake.layout import match_columns, snapshot_layout
from monitoring.intake.own_checks import OwnCheck
from monitoring.intake.reader import Field, Headings, Kind
from monitoring.intake.rules import BrokenRule, Rule
from monitoring.intake.special import amount_sql
from monitoring.months import Month
from monitoring.results import Document, Note
from monitoring.settings import Settings
from monitoring.warehouse.database import Row
from monitoring.warehouse.snapshots import MonthProfile, Snapshot
from monitoring.warehouse.sqltext import quote, stored_name


@dataclass(frozen=True)
class Clash:
    """An account that appears twice in a month with different values."""

    account: str
    # The two rows, where rows have an order.
    lines: tuple[int, int] | None
    # How many `unit` clash in all.
    count: int
    unit: str


class FailedMonth(NamedTuple):
    # None where it is the whole source that fails.
    month: Month | None
    seen: str
    rows: int | None = None


@dataclass(frozen=True)
class StoredRows:
    rows: int
    # By month, and under None for rows with no month.
    set_aside: dict[str | None, int]
    # How to find and know the rows again, where they stay in place.
    source: Document | None = None


@dataclass(kw_only=True)
class Staged(ABC):
    """The rows are the engine's table `staged`, with each field under its alias."""

    # What messages call it.
    noun: ClassVar[str]

    engine: Engine
    name: str
    # What a row's number counts: "line" or "row".
    place: str
    fields: dict[str, Field]
    # For each alias that may have unreadable values, the column that holds their text.
    unread: dict[str, str]
    notes: list[Note]
    rows: int
    # All of the source's, whether or not they are read.
    headings: list[str]
    own_checks: list[OwnCheck] = field(default_factory=list)
    # Empty for a development file.
    months: dict[Month, MonthProfile] = field(default_factory=dict)
    # Of each month's rows in any order, where the source has no bytes to be known by.
    fingerprints: dict[Month, str] = field(default_factory=dict)

    @property
    def aliases(self) -> list[str]:
        """The columns that say something about an account."""
        return [alias for alias in self.fields if alias != "month"]

    @abstractmethod
    def repeated_accounts(self) -> tuple[str, Clash | None]:
        """The SQL that is true of a row whose account came earlier in its month, and the first that differs."""

    @abstractmethod
    def failed_months(self, check: OwnCheck) -> Iterator[FailedMonth]:
        """Those that fail an expectation on whole columns."""

    @abstractmethod
    def apply(self, rules: list[Rule]) -> list[BrokenRule]:
        """Count the rows that break each rule. From then on, those that are set aside are not usable."""

    @abstractmethod
    def same_rows(self, month: Month, other: Month | Snapshot, *, usable_only: bool = False) -> bool:
        """Whether a month's rows agree in every column with another staged month's, or a stored snapshot's."""

    @abstractmethod
    def store(self, load_id: int, months: list[Month]) -> StoredRows:
        """Store or register these months, within the caller's transaction."""


def snapshot_fields(
    source: Headings, settings: Settings, declared: Month | None, is_history: bool
) -> dict[str, Field]:
    if not settings.columns.account and not is_history:
        raise InputError(
            f"{source.name}: without columns.account, an account cannot be followed from month to month. Name the "
            "column that identifies one. Or, if this one file holds every account with its default date, ingest it "
            "with --history, and with --replace too if it corrects an earlier one."
        )
    fields = match_columns(source, snapshot_layout(settings))
    if "month" not in fields:
        check_months(source.name, declared, [], is_history)
    return fields


def require_rows(name: str, rows: int | None) -> int:
    if not rows:
        raise InputError(f"{name} has headings but no rows.")
    return rows


def profiled_columns(fields: Mapping[str, Field], settings: Settings) -> dict[str, str | None]:
    """For each column that is compared with the month before, the SQL for its amounts if it has any."""
    champion = settings.champion
    special = {stored_name(name, True): codes for name, codes in settings.characteristics.special.items()}
    special[stored_name(champion.score or champion.pd or "", True)] = champion.special
    amounts: dict[str, str | None] = {}
    for alias in (alias for alias in fields if alias not in ("account", "month")):
        # Arrears swing from month to month in a small book, without any change of unit.
        is_amount = fields[alias].kind is Kind.NUMBER and alias != "days_past_due"
        amounts[alias] = amount_sql(quote(alias), special.get(alias, [])) if is_amount else None
    return amounts


def month_profile(row: Row, aliases: list[str]) -> MonthProfile:
    """From the columns that the macro `profile` counts."""
    return {
        "rows": row["accounts"],
        "columns": {
            alias: {
                "filled": row[f"filled_{at}"],
                "constant": row[f"constant_{at}"],
                "size": row[f"size_{at}"],
            }
            for at, alias in enumerate(aliases)
        },
    }
