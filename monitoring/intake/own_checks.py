"""Which of a source's columns the user's expectations look at, and how each has to be read for them."""

import calendar
import datetime
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from monitoring.errors import SettingsError
from monitoring.intake.conditions import as_query
from monitoring.intake.reader import Field, Headings, Kind
from monitoring.names import heading_key, suggestion
from monitoring.settings.operations import Expectation
from monitoring.warehouse.sqltext import quote

COLUMN_ARGUMENTS = ("column", "column_A", "column_B")
# The month column with its days, which `month` has lost.
MONTH_AS_WRITTEN = "month_as_written"
_LIMITS = ("min_value", "max_value")
_OF_HEADINGS = re.compile(r"expect_(table_column|column_to_exist)")
_OF_TEXT = re.compile(r"regex|like_pattern|value_lengths|strftime|parseable|json_schema")
_OF_AMOUNTS = re.compile(r"_(mean|median|stdev|sum|quantile|z_scores|outliers|greater_than_b)(_|$)")
_OF_VALUES = re.compile(r"_(values|min|max)_to_be_between")
_NUMBER = re.compile(r"[-+]?\d*\.?\d+")
_NAMES = (Kind.TEXT, Kind.IDENTIFIER)


@dataclass(frozen=True)
class OwnCheck:
    """An expectation whose `arguments` name `columns`, each of which is SQL on the table `staged`."""

    expectation: Expectation
    arguments: dict[str, Any]
    columns: dict[str, str]
    # Those that it judges, as against those in its row_condition.
    judged: list[Field]
    # The aliases that are read for it alone, and are not stored.
    extra: dict[str, Field]

    @property
    def type(self) -> str:
        return self.expectation.type

    @property
    def is_of_headings(self) -> bool:
        return _OF_HEADINGS.match(self.type) is not None

    @property
    def named(self) -> dict[str, str]:
        """The SQL for each argument that is one column."""
        return {key: self.columns[self.arguments[key]] for key in COLUMN_ARGUMENTS if key in self.arguments}

    @property
    def rest(self) -> dict[str, Any]:
        return {key: value for key, value in self.arguments.items() if key not in COLUMN_ARGUMENTS}


@dataclass
class Planner:
    source: Headings
    # Those that are stored.
    fields: Mapping[str, Field]
    # What a column seems to hold.
    detect: Callable[[str], Kind | None]
    extra: dict[str, Field] = field(default_factory=dict)

    def plan(self, expectation: Expectation) -> OwnCheck:
        check = OwnCheck(expectation, dict(expectation.model_extra or {}), {}, [], {})
        arguments = check.arguments
        if check.is_of_headings:
            for key in {"column", "column_set", "column_list"} & set(arguments):
                arguments[key] = _each(arguments[key], lambda name: self.source.find(str(name)) or name)
            return check
        values = arguments.get("value_set")
        examples = values if isinstance(values, list) else [arguments.get(key) for key in _LIMITS]
        example = next((each for each in examples if each is not None), None)
        kinds: dict[str, Kind] = {}

        def judged(name: Any) -> str:
            heading = self._heading(name)
            check.judged.append(Field(heading, self._kind_to_judge(check.type, heading, examples)))
            return self._column(check, check.judged[-1], example if values else None)

        def in_condition(name: str, value: Any, is_ordered: bool) -> str:
            heading = self._heading(name)
            is_quoted = isinstance(value, str) and _NUMBER.fullmatch(value) and (is_ordered or "." in value)
            if is_quoted and self._usual_kind(heading) is Kind.NUMBER:
                raise SettingsError(
                    f'quality.expectations: a row_condition holds the number "{heading}" against the text "{value}". '
                    "Leave out the quotes."
                )
            wanted = Field(heading, self._kind_to_compare(heading, value))
            column = self._column(check, wanted, None if is_ordered else value)
            kinds[column] = wanted.kind
            return column

        def as_in_column(column: str, value: Any, is_ordered: bool, is_end: bool) -> Any:
            if kinds[column] is Kind.DATE and is_end and _is_month(value):
                return _last_day(value, check.type).date().isoformat()
            return value if is_ordered or value is None else _as_kind(value, kinds[column])

        for key in (key for key in (*COLUMN_ARGUMENTS, "column_list") if key in arguments):
            arguments[key] = _each(arguments[key], judged)
        arguments.pop("condition_parser", None)
        if condition := arguments.pop("row_condition", None):
            query = as_query(condition, in_condition, as_in_column)
            arguments["row_condition"] = {"type": "pass_through", "pass_through_filter": query}
        if check.judged:
            arguments |= _as_in_columns(check, example)
        return check

    def _heading(self, name: Any) -> str:
        if heading := self.source.find(str(name)):
            return heading
        raise SettingsError(
            f'quality.expectations names "{name}", which is not a column of {self.source.name}.'
            + suggestion(str(name), self.source.headings)
        )

    def _usual_kind(self, heading: str) -> Kind:
        stored = (each.kind for each in self.fields.values() if each.heading == heading)
        return next(stored, None) or self.detect(heading) or Kind.TEXT

    def _kind_to_judge(self, name: str, heading: str, examples: list[Any]) -> Kind:
        usual, given = self._usual_kind(heading), [each for each in examples if each is not None]
        if _OF_TEXT.search(name):
            return usual if usual in _NAMES else Kind.TEXT
        if _OF_AMOUNTS.search(name):
            return self._kind_to_compare(heading, 0)
        if _OF_VALUES.search(name) and given:
            return self._kind_to_compare(heading, given[0])
        if name.endswith("_set") and given:
            if all(isinstance(each, bool) for each in given):
                return Kind.FLAG
            if usual is Kind.NUMBER and any(isinstance(each, str) for each in given):
                return Kind.TEXT
        return usual

    def _kind_to_compare(self, heading: str, value: Any) -> Kind:
        """12 is to match a category that holds 12, and "12" a number."""
        usual = self._usual_kind(heading)
        if isinstance(value, bool):
            return Kind.FLAG
        if isinstance(value, datetime.date):
            return Kind.DATE
        if isinstance(value, int | float) and usual in _NAMES:
            return usual if self.detect(heading) in (Kind.TEXT, Kind.DATE) else Kind.NUMBER
        if isinstance(value, str) and (usual is Kind.NUMBER or (usual is Kind.DATE and not value)):
            return Kind.TEXT
        return usual

    def _column(self, check: OwnCheck, wanted: Field, equal_to: Any) -> str:
        """Its name in the arguments. A date that is to equal a day or a month is written as one."""
        known = {alias: (each.heading, each.kind) for alias, each in {**self.fields, **self.extra}.items()}
        alias = next((alias for alias, each in known.items() if each == (wanted.heading, wanted.kind)), None)
        if alias is None:
            alias = f"own_{len(self.extra)}"
            self.extra[alias] = wanted
        if alias in self.extra:
            check.extra[alias] = wanted
        sql = MONTH_AS_WRITTEN if alias == "month" and not check.type.endswith("_null") else quote(alias)
        if wanted.kind is Kind.DATE and equal_to is not None:
            sql = f"strftime({sql}, '{_date_format(equal_to)}')"
        # So that Great Expectations' own errors show the heading.
        name = re.sub(r"\W", "", f"c{len(check.columns)}_{heading_key(wanted.heading)}", flags=re.ASCII)
        check.columns[name] = sql
        return name


def _each(given: Any, change: Callable[[Any], Any]) -> Any:
    return list(map(change, given)) if isinstance(given, list) else change(given)


def _as_in_columns(check: OwnCheck, example: Any) -> dict[str, Any]:
    """The arguments that are values, in the type of the column that they are held against."""
    given, kinds = check.arguments, [each.kind for each in check.judged]
    changed: dict[str, Any] = {}
    if kinds[0] is Kind.DATE and _OF_VALUES.search(check.type):
        changed |= {key: _day(given[key], check.type) for key in _LIMITS if key in given}
        # A limit that is a month takes in, or leaves out, all of it.
        for key, is_last in (
            ("max_value", not given.get("strict_max")),
            ("min_value", given.get("strict_min")),
        ):
            if is_last and key in given and _is_month(given[key]):
                changed[key] = _last_day(given[key], check.type)
    if isinstance(values := given.get("value_set"), list):
        if kinds[0] is Kind.DATE:
            changed["value_set"] = [_day(each, check.type).strftime(_date_format(example)) for each in values]
        else:
            changed["value_set"] = [_as_kind(each, kinds[0]) for each in values]
    if isinstance(partition := given.get("partition_object"), dict) and isinstance(
        partition.get("values"), list
    ):
        changed["partition_object"] = partition | {
            "values": [_as_kind(each, kinds[0]) for each in partition["values"]]
        }
    pairs = given.get("value_pairs_set")
    if isinstance(pairs, list) and all(isinstance(pair, list) for pair in pairs):
        changed["value_pairs_set"] = [tuple(map(_as_kind, pair, kinds)) for pair in pairs]
    return changed


def _as_kind(value: Any, kind: Kind) -> Any:
    if kind not in _NAMES or isinstance(value, str):
        return value
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _is_month(value: Any) -> bool:
    return re.fullmatch(r"\d{4}-\d\d", str(value)) is not None


def _date_format(example: Any) -> str:
    return "%Y-%m" if _is_month(example) else "%Y-%m-%d"


def _last_day(month: str, name: str) -> datetime.datetime:
    first = _day(month, name)
    return first.replace(day=calendar.monthrange(first.year, first.month)[1])


def _day(value: Any, name: str) -> datetime.datetime:
    text = re.sub(r"^\d{4}-\d\d$", r"\g<0>-01", str(value))
    try:
        return datetime.datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise SettingsError(
            f"quality.expectations: {name} holds a column of dates against {value!r}. Write it as 2024-03-31."
        ) from None
