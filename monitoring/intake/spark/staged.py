"""A source as a view on Spark, where the gate's rules are counted in SQL."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace

from monitoring.errors import InputError
from monitoring.intake.arrival import still_arriving
from monitoring.intake.own_checks import OwnCheck
from monitoring.intake.rules import BrokenRule, Rule
from monitoring.intake.spark import checks
from monitoring.intake.spark.accounts import SparkAccounts
from monitoring.intake.spark.address import Address
from monitoring.intake.spark.reading import SourceReading
from monitoring.intake.spark.source import SparkSource, infinite_columns, unread_columns
from monitoring.intake.staging import (
    Clash,
    FailedMonth,
    Staged,
    StoredRows,
    month_profile,
    profiled_columns,
    require_rows,
    snapshot_fields,
)
from monitoring.months import Month
from monitoring.results import Note
from monitoring.settings import Settings
from monitoring.warehouse.snapshots import Snapshot

NOT_CHECKED = Note.plain(
    "Read in place by Spark: dates and numbers stored as text must be plain (2024-03-31, 1234.5), "
    "and rows that are set aside are counted but not listed."
)


@dataclass(kw_only=True)
class StagedView(Staged):
    noun = "source"

    engine: SparkAccounts
    address: Address
    # Of its files, before any was read.
    listing: str | None
    reading: SourceReading
    set_aside: dict[str | None, int] = field(default_factory=dict)

    def repeated_accounts(self) -> tuple[str, Clash | None]:
        [found] = self.engine.rows("intake/spark/repeats")
        self.reading = replace(self.reading, has_copies=bool(found["repeated"]))
        clash = Clash(found["account"], None, found["clashes"], "accounts") if found["clashes"] else None
        return "is_copy", clash

    def failed_months(self, check: OwnCheck) -> Iterator[FailedMonth]:
        kind = next((each.kind for each in check.judged), None)
        aggregate, fails, counts_rows = checks.on_whole_column(check.type, check.named, check.rest, kind)
        for row in self.engine.rows("intake/spark/whole_column", aggregate=aggregate, fails=fails):
            month, seen = Month.parse(row["month"]), row["seen"]
            yield (
                FailedMonth(month, f"{seen} unexpected rows", seen)
                if counts_rows
                else FailedMonth(month, str(seen))
            )

    def apply(self, rules: list[Rule]) -> list[BrokenRule]:
        broken, self.set_aside = checks.count_faults(self.engine, self.reading.rows, rules, by_month=True)
        unusable = " or ".join(f"({each.rule.failing})" for each in broken if each.rule.action == "set aside")
        self.reading = replace(self.reading, unusable=unusable or "false")
        return broken

    def same_rows(self, month: Month, other: Month | Snapshot, *, usable_only: bool = False) -> bool:
        """By fingerprints of every row, usable or not: a registered source may have changed since."""
        theirs = self.fingerprints[other] if isinstance(other, Month) else self.engine.registered(other)
        return self.fingerprints[month] == theirs

    def store(self, load_id: int, months: list[Month]) -> StoredRows:
        if self.address.listing(self.engine.session) != self.listing:
            raise still_arriving(self.name)
        aside = {str(month): self.set_aside.get(str(month), 0) for month in months}
        rows = sum(self.months[month]["rows"] for month in months) - sum(aside.values())
        source = {
            "reading": asdict(self.reading),
            "listing": self.listing,
            "fingerprints": {str(month): self.fingerprints[month] for month in months},
        }
        return StoredRows(rows, aside | {None: self.set_aside.get(None, 0)}, source)


def stage_source(
    engine: SparkAccounts, settings: Settings, address: Address, declared: Month | None, is_history: bool
) -> StagedView:
    """One pass gives each month's rows, fingerprint and profile."""
    if not settings.columns.account:
        raise InputError(
            f"{address.name}: Spark's rows have no order to be numbered by. Name the column that identifies an "
            "account under columns.account, or add one to the source."
        )
    listing = address.listing(engine.session)
    source = SparkSource.open(engine, address, settings.input)
    fields = snapshot_fields(source, settings, declared, is_history)
    own_checks = [checks.plan(source, fields, each) for each in settings.quality.expectations]
    reading = SourceReading(
        address.text,
        [[alias, each.heading, each.kind.name] for alias, each in fields.items()],
        settings.input.model_dump(exclude_defaults=True),
        None if "month" in fields else str(declared),
        may_be_infinite=[alias for alias, each in fields.items() if not each.must_be_finite],
    )
    reading.show(engine, source)
    engine.show("staged", engine.plan(f"select * from {reading.rows}"))
    columns = profiled_columns(fields, settings)
    infinite = infinite_columns(fields)
    counted = engine.rows("intake/spark/survey", columns=columns, infinite=infinite.values())
    dated = {Month.parse(row["month"]): row for row in counted if row["month"]}
    return StagedView(
        engine=engine,
        name=source.name,
        place="row",
        fields=fields,
        unread=unread_columns(fields),
        notes=[NOT_CHECKED, *checks.infinite_notes(infinite, counted), *source.zone_notes(fields)],
        rows=require_rows(source.name, sum(row["accounts"] for row in counted)),
        headings=source.headings,
        own_checks=own_checks,
        months={month: month_profile(row, list(columns)) for month, row in dated.items()},
        fingerprints={month: reading.fingerprint(row) for month, row in dated.items()},
        address=address,
        listing=listing,
        reading=reading,
    )
