"""Great Expectations, run on pandas batches with no project folder and no network."""

import functools
import logging
import os
import threading
from collections.abc import Sequence
from typing import Any

from monitoring.errors import SettingsError

Expectation = tuple[str, dict[str, Any]]

# Great Expectations keeps its context and its active batch in global state.
_ONE_AT_A_TIME = threading.Lock()


@functools.cache
def _batches() -> Any:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("intake").add_dataframe_asset("file")
    return asset.add_batch_definition_whole_dataframe("batch")


def validate(frame: Any, expectations: Sequence[Expectation]) -> list[Any]:
    """Each expectation's result on the frame, in order."""
    with _ONE_AT_A_TIME:
        definition = _batches()
        from great_expectations import ExpectationSuite
        from great_expectations.expectations.registry import get_expectation_impl

        built = [
            get_expectation_impl(name)(**arguments, meta={"position": position})
            for position, (name, arguments) in enumerate(expectations)
        ]
        suite = ExpectationSuite(name="gate", expectations=built)
        report = definition.get_batch({"dataframe": frame}).validate(suite, result_format="COMPLETE")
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
