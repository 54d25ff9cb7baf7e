"""Parquet or a table, as Spark sees it: its headings, and chosen columns of it as typed values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from monitoring.engines.spark.engine import SparkEngine
from monitoring.engines.spark.faults import plain_spark_faults
from monitoring.errors import InputError
from monitoring.files import files_in, is_hidden, is_parquet
from monitoring.intake.limits import LONGEST_VALUE
from monitoring.intake.reader import Field, Headings, Kind
from monitoring.intake.reader.headings import check_width
from monitoring.intake.reader.numbers_padded import Digits, digit_counts, is_amount
from monitoring.intake.spark.address import Address
from monitoring.results import Note
from monitoring.settings import InputFormat


@dataclass(frozen=True)
class SparkSource(Headings):
    name: str
    # The column of `plan` for each heading, c0, c1 and so on, and its type there.
    columns: dict[str, tuple[str, str]]
    formats: InputFormat
    plan: Any

    @property
    def headings(self) -> list[str]:
        return list(self.columns)

    @classmethod
    def open(cls, engine: SparkEngine, address: Address, formats: InputFormat) -> "SparkSource":
        address.require_plain(engine.session)
        return cls.reopen(engine, address, formats)

    @classmethod
    def reopen(cls, engine: SparkEngine, address: Address, formats: InputFormat) -> "SparkSource":
        """One that was admitted before."""
        plan = address.read(engine.session)
        with plain_spark_faults(address.name):
            if formats.time_zone:
                plan = _with_moments(plan, address)
            columns = {heading: (f"c{at}", kind) for at, (heading, kind) in enumerate(plan.dtypes)}
            check_width(len(columns), address.name)
            plan = plan.toDF(*(f"c{at}" for at in range(len(plan.columns))))
        return cls(address.name, columns, formats, plan)

    def kinds(self, headings: list[str]) -> dict[str, Kind | None]:
        from monitoring.intake.spark import values

        if not headings:
            return {}
        fields = [Field(heading, Kind.NUMBER) for heading in headings]
        probes = [values.kind_probe(f"cell_{at}", self._type(field)) for at, field in enumerate(fields)]
        with plain_spark_faults(self.name):
            [found] = self._cells(fields).selectExpr(*probes).collect()
        for heading in (heading for heading, kind in zip(headings, found, strict=True) if kind == "?"):
            raise InputError(
                f'{self.name}, column "{heading}": it is text that mixes numbers with words, and Spark does not '
                "guess which is meant. Store it as a number, list the words under --missing, or --ignore it."
            )
        kinds = {heading: Kind[kind] if kind else None for heading, kind in zip(headings, found, strict=True)}
        padded = [heading for heading, kind in kinds.items() if kind is Kind.IDENTIFIER]
        return kinds | {heading: Kind.NUMBER for heading in padded if self._is_amount(heading)}

    def _is_amount(self, heading: str) -> bool:
        with plain_spark_faults(self.name):
            cells = self._cells([Field(heading, Kind.NUMBER)]).selectExpr("nullif(cell_0, '') as cell")
            numbers = cells.where("try_cast(cell as double) is not null")
            [counted] = numbers.selectExpr(
                "bool_or(cell rlike '[-+.]')", *digit_counts("cell", "1")
            ).collect()
        return counted[0] or is_amount(heading, Digits(*counted[1:]))

    def read(self, fields: Mapping[str, Field]) -> Any:
        """A DataFrame with each field under its alias, the text that `unread` names, and a hash of the `content`.

        `too_long` holds the heading of a value that is past the limit.
        """
        from monitoring.engines.spark.translate import name, text
        from monitoring.intake.spark import values

        read, shown, hashed, lengths = [], [], {}, []
        for at, ((alias, field), unread) in enumerate(
            zip(fields.items(), unread_columns(fields).values(), strict=True)
        ):
            cell, value = f"cell_{at}", f"value_{at}"
            read.append(
                f"{values.value(cell, self._type(field), field.kind, self.formats.decimal)} as {value}"
            )
            shown.append(f"{values.final(value, field.kind)} as {name(alias)}")
            fault = values.unread(cell, value, field.kind)
            if field.kind is Kind.NUMBER and not field.must_be_finite:
                shown.append(f"if({value} is null, {values.is_infinite(cell)}, false) as infinite_{at}")
                fault = f"if({value} is null and {values.is_infinite(cell)}, null, {fault})"
            shown.append(f"{fault} as {unread}")
            if self._type(field) in ("string", "binary"):
                lengths.append(f"when length({cell}) > {LONGEST_VALUE} then {text(field.heading)}")
            # A hash passes over nulls, so each column also says whether it is one.
            hashed[alias] = f"{name(alias)}, {name(alias)} is null, {unread} is null"
        shown.append(f"case when false then '' {' '.join(lengths)} end as too_long")
        content = ", ".join(hashed[alias] for alias in sorted(hashed) if alias != "month")
        with plain_spark_faults(self.name):
            typed = self._cells(list(fields.values())).selectExpr("*", *read).selectExpr(*shown)
            return typed.selectExpr("*", f"xxhash64({content}) as content")

    def zone_notes(self, fields: Mapping[str, Field]) -> list[Note]:
        zone = self.formats.time_zone or "UTC (input.time_zone)"
        zoned = dict.fromkeys(each.heading for each in fields.values() if self._type(each) == "timestamp")
        return [Note.plain(f'Times in "{heading}" are read in {zone}.') for heading in zoned]

    def _cells(self, fields: list[Field]) -> Any:
        from monitoring.intake.spark import values

        tidy, cells = [], []
        for at, field in enumerate(fields):
            stored_as = self._type(field)
            tidy.append(f"{values.tidied(self.columns[field.heading][0], stored_as)} as tidy_{at}")
            is_dated = field.kind is Kind.DATE or stored_as == "timestamp"
            local = values.in_zone(f"tidy_{at}", stored_as, self.formats.time_zone if is_dated else None)
            cells.append(f"{values.cell(local, stored_as, field.kind, self.formats.missing)} as cell_{at}")
        return self.plan.selectExpr(*tidy).selectExpr(*cells)

    def _type(self, field: Field) -> str:
        from monitoring.intake.spark import values

        if field.heading not in self.columns:
            raise InputError(f'{self.name} has no column "{field.heading}".')
        if not values.is_single(stored_as := self.columns[field.heading][1]):
            raise InputError(
                f'{self.name}, column "{field.heading}": it holds lists or records ({stored_as[:60]}), not single '
                "values. Flatten it in the export, or leave it out."
            )
        return stored_as


def _with_moments(plan: Any, address: Address) -> Any:
    """Spark reads nanoseconds as whole numbers, with or without a zone. Only the file says which."""
    from monitoring.engines.spark.translate import name
    from monitoring.intake.spark.values import NANOSECONDS

    wholes = [heading for heading, kind in plan.dtypes if kind == "bigint"]
    if address.is_table or not wholes:
        return plan
    if address.path:
        import pyarrow.parquet as pq

        inside = [each for each in files_in(address.path) if not is_hidden(each.relative_to(address.path))]
        schema = pq.read_schema(next(filter(is_parquet, inside)))
        zoned = {each.name for each in schema if getattr(each.type, "tz", None)}
        columns = [
            f"timestamp_micros({name(each)} div 1000) as {name(each)}"
            if each in zoned and each in wholes
            else name(each)
            for each in plan.columns
        ]
        return plan.selectExpr(*columns)
    for row in plan.selectExpr(*map(name, wholes)).head(1):
        # From 2001 to 2096, and in whole microseconds, which an identifier seldom is.
        if any(
            value and 1000 * NANOSECONDS < value < 4000 * NANOSECONDS and not value % 1000 for value in row
        ):
            raise InputError(
                f"{address.name} has times in nanoseconds, and at a URI Spark cannot tell whether they have a zone "
                "(input.time_zone). Write them in microseconds, or as dates."
            )
    return plan


def unread_columns(fields: Mapping[str, Field]) -> dict[str, str]:
    return {alias: f"unread_{at}" for at, alias in enumerate(fields)}


def infinite_columns(fields: Mapping[str, Field]) -> dict[str, str]:
    """By heading, the column that `read` makes true where a characteristic is infinite."""
    return {
        field.heading: f"infinite_{at}"
        for at, field in enumerate(fields.values())
        if field.kind is Kind.NUMBER and not field.must_be_finite
    }
