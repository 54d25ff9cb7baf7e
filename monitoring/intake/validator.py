"""Great Expectations, run on pandas batches with no project folder and no network."""

import functools
import logging
import os
import re
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from monitoring.errors import SettingsError
from monitoring.names import suggestion

Expectation = tuple[str, dict[str, Any]]

# A row passes or fails these whatever the other rows hold, so batches give the right answer.
_ROW_BY_ROW = re.compile(
    r"_(null|between|in_set|equal|regex|regex_list|format|parseable|schema|greater_than_b|within_record)$"
)

# Great Expectations keeps its context and its active batch in global state.
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def _without_spark() -> Iterator[None]:
    """Great Expectations imports pyspark if it can. That is slow, and Spark Connect's import can end the process."""
    hidden = [name for name in ("pyspark", "pyspark.sql.connect") if name not in sys.modules]
    modules: dict[str, Any] = sys.modules
    modules.update(dict.fromkeys(hidden))
    try:
        yield
    finally:
        for name in hidden:
            del modules[name]


@functools.cache
def _batches() -> Any:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    with _without_spark():
        import great_expectations as gx
        from great_expectations.data_context.types.base import ProgressBarsConfig

    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("intake").add_dataframe_asset("file")
    return asset.add_batch_definition_whole_dataframe("batch")


def _build(expectation: Expectation, position: int = 0) -> Any:
    from great_expectations.expectations.registry import (
        get_expectation_impl,
        list_registered_expectation_implementations,
    )

    name, arguments = expectation
    known = list_registered_expectation_implementations()
    if name not in known:
        raise SettingsError(f'Great Expectations has no "{name}".{suggestion(name, known)}')
    try:
        return get_expectation_impl(name)(**arguments | {"meta": {"position": position}})
    except Exception as error:
        raise SettingsError(
            f"The arguments of {name} cannot be used: {' '.join(str(error).split())}"
        ) from None


def names_failing_rows(expectation: Expectation) -> bool:
    """Whether it fails exactly when some rows do, and says which."""
    _batches()
    from great_expectations.expectations import expectation as kinds

    name, arguments = expectation
    by_row = (kinds.ColumnMapExpectation, kinds.ColumnPairMapExpectation, kinds.MulticolumnMapExpectation)
    return isinstance(_build(expectation), by_row) and "mostly" not in arguments and "type" not in name


def looks_across_rows(name: str) -> bool:
    return not _ROW_BY_ROW.search(name)


def validate(frame: Any, expectations: Sequence[Expectation], detail: str = "COMPLETE") -> list[Any]:
    """Each expectation's result on the frame, in order."""
    with _ONE_AT_A_TIME:
        definition = _batches()
        from great_expectations import ExpectationSuite

        built = [_build(expectation, position) for position, expectation in enumerate(expectations)]
        suite = ExpectationSuite(name="gate", expectations=built)
        report = definition.get_batch({"dataframe": frame}).validate(suite, result_format=detail)
    results = sorted(report.results, key=lambda result: result.expectation_config.meta["position"])
    for (name, _), result in zip(expectations, results, strict=True):
        # One that raises comes back as a plain failure, which would blame the data.
        if message := _exception_message(result.exception_info):
            raise SettingsError(f"The check {name} could not be run: {message}")
    return results


def _exception_message(info: Any) -> str | None:
    if not info:
        return None
    for each in [info] if "raised_exception" in info else info.values():
        if each["raised_exception"]:
            return str(each["exception_message"])
    return None
