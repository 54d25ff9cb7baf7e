"""What init says: its guesses, what needs a look, and the next commands."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

from monitoring.intake.guess.report import InitReport, by_reason
from monitoring.intake.guess.settings_text import printable
from monitoring.months import Month, in_words

_SHAPES = {
    "snapshot": "one month's snapshot",
    "months": "snapshots for several months",
    "history": "a single extract of every loan",
}


def describe_init(outcome: InitReport, options: dict[str, Any]) -> Iterator[str]:
    months = in_words([Month.parse(month) for month in outcome["months"]])
    shape = _SHAPES[outcome["shape"]] + (f" ({months})" if months else "")
    yield printable(f"{outcome['file']} has {outcome['rows']:,} rows, and looks like {shape}.")
    yield printable(f"Wrote {outcome['settings_file']}.")
    starts_again = outcome["next"][0].startswith("scorewatch init")
    asked = "the file, and run init again" if starts_again else "these before the next command will work"
    yield from _section(f"You must edit {asked}:", outcome["must_edit"])
    yield from _section("Check before the first run, which fixes the baseline:", outcome["check"])
    yield from _section(
        "Warning: these look like the outcome in disguise, and are not characteristics:", _leaks(outcome)
    )
    yield from _section("Guessed:", _guesses(outcome))
    yield from _section("Assumed in reading the file:", outcome["assumed"])
    yield from _section("Left out:", by_reason(outcome["left_out"]))
    yield ""
    yield "Then:" if outcome["must_edit"] else "Next:"
    yield from (f"  {command}" for command in outcome["next"])


def _guesses(outcome: InitReport) -> Iterator[str]:
    settings = outcome["settings"]
    if "account" not in settings["columns"]:
        yield "account: none found, so the rows are numbered"
    for key, value in (settings["columns"] | settings["outcome"] | settings["champion"]).items():
        if isinstance(value, str):
            yield f"{key}: {value or 'none found'}"
    for key, value in settings["characteristics"].items():
        if key == "special":
            yield "special codes: " + "; ".join(f"{name} {codes}" for name, codes in value.items())
        elif value:
            yield f"{key}: {', '.join(value)}" + (
                " (monitored, never modelled)" if key == "protected" else ""
            )
    development, bads = settings["development"], outcome["development_bads"]
    if development["to"]:
        count = "" if bads is None else f", with {bads:,} bads"
        were = "scored" if settings.get("kind") == "behavioural" else "opened"
        yield f"development: accounts {were} {development['from']} to {development['to']}{count}"


def _leaks(outcome: InitReport) -> Iterator[str]:
    settings = outcome["settings"]
    reasons = dict(outcome["leaks"])
    for name in reasons:
        if name == settings["columns"].get("weight"):
            reasons[name] += ". It is kept as the sampling weight, which is right if bads were over-sampled"
        elif name in settings["champion"].values():
            when = "in its row's month" if settings.get("kind") == "behavioural" else "at opening"
            reasons[name] += f". It is kept as the champion: make sure that it is the score given {when}"
    return by_reason(reasons)


def _section(title: str, items: Iterable[str]) -> Iterator[str]:
    for position, item in enumerate(items):
        if not position:
            yield from ("", title)
        yield from textwrap.wrap(
            printable(item), 100, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False
        )
