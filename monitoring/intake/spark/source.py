"""Parquet or a table, as Spark sees it: its headings, and chosen columns of it as typed values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from monitoring.engines.spark.engine import SparkEngine
from monitoring.engines.spark.faults import plain_spark_faults
from monitoring.errors import InputError
from monitoring.intake.reader import Field, Headings, Kind
from monitoring.intake.reader.headings import check_width
from monitoring.intake.spark.address import Address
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
        return {heading: Kind[kind] if kind else None for heading, kind in zip(headings, found, strict=True)}

    def read(self, fields: Mapping[str, Field]) -> Any:
        """A DataFrame with each field under its alias, the text that `unread` names, and a hash of the `content`."""
        from monitoring.engines.spark.translate import name
        from monitoring.intake.spark import values

        read, shown, hashed = [], [], {}
        for at, ((alias, field), unread) in enumerate(
            zip(fields.items(), unread_columns(fields).values(), strict=True)
        ):
            cell, value = f"cell_{at}", f"value_{at}"
            read.append(
                f"{values.value(cell, self._type(field), field.kind, self.formats.decimal)} as {value}"
            )
            shown.append(f"{values.final(value, field.kind)} as {name(alias)}")
            shown.append(f"{values.unread(cell, value, field.kind)} as {unread}")
            # A hash passes over nulls, so each column also says whether it is one.
            hashed[alias] = f"{name(alias)}, {name(alias)} is null, {unread} is null"
        content = ", ".join(hashed[alias] for alias in sorted(hashed) if alias != "month")
        with plain_spark_faults(self.name):
            typed = self._cells(list(fields.values())).selectExpr("*", *read).selectExpr(*shown)
            return typed.selectExpr("*", f"xxhash64({content}) as content")

    def _cells(self, fields: list[Field]) -> Any:
        from monitoring.intake.spark import values

        tidy, cells = [], []
        for at, field in enumerate(fields):
            tidy.append(f"{values.tidied(self.columns[field.heading][0], self._type(field))} as tidy_{at}")
            cells.append(
                f"{values.cell(f'tidy_{at}', self._type(field), field.kind, self.formats.missing)} as cell_{at}"
            )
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


def unread_columns(fields: Mapping[str, Field]) -> dict[str, str]:
    return {alias: f"unread_{at}" for at, alias in enumerate(fields)}
