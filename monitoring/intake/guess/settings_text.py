"""A guess as a commented scorewatch.toml."""

import textwrap
from typing import Any

from monitoring.intake.guess.report import InitReport, by_reason

BLANK = "EDIT: fill this in"
_COLUMNS = {
    "account": "identifies an account from month to month",
    "opened": "when the account was opened, which gives its cohort",
    "month": "the snapshot that a row belongs to",
    "borrower": "joins one borrower's accounts",
    "weight": "sampling weight: how many accounts a row stands for",
    "balance": "owed at the month's end",
    "limit": "credit limit",
    "payment": "paid in the month",
}
_MEANINGS = {
    "columns": _COLUMNS,
    "characteristics": {
        "numeric": "as known at opening",
        "special": "codes that are not amounts",
        "protected": "monitored, never modelled",
    },
    "outcome": {
        "window_months": "CHECK: an account is bad if it defaults within this many months of opening",
        "bad_from": "CHECK: this many days past due is a default",
        "bad_values": "CHECK: the statuses that mean a default",
    },
    "champion": {"pd": "a probability of default, from 0 to 1", "special": "codes for not scored"},
}
_BEHAVIOURAL = _MEANINGS | {
    "characteristics": _MEANINGS["characteristics"] | {"numeric": "as known at each month's end"},
    "behaviour": {
        "lookback_months": "CHECK: the months of history that they draw on",
        "recent_months": "the latest of those, for momentum and recent payments",
    },
    "outcome": _MEANINGS["outcome"]
    | {"window_months": "CHECK: an account is bad if it defaults within this many months of being scored"},
}
_INTRODUCTIONS = {
    "behaviour": "Characteristics such as utilisation and late payments are derived where the columns allow.",
    "development": "The cohorts that give the baseline. If you have a model, use those that it was built on.",
    "champion": "The model to watch: a score or pd column, or a points table. With none, Scorewatch fits one.",
    "input": "How the files are written.",
}


def settings_text(guess: InitReport) -> str:
    lines = _comment(f"Guessed from {guess['file']}. Every setting is explained in docs/settings.md.")
    lines += _comment(
        "Check [characteristics], [outcome], [development] and [champion]: the first run fixes them."
    )
    lines += [line for edit in guess["must_edit"] for line in _comment(f"EDIT: {edit}")]
    settings = guess["settings"]
    is_behavioural = settings.get("kind") == "behavioural"
    meanings = _BEHAVIOURAL if is_behavioural else _MEANINGS
    lines += [
        "",
        f"name = {toml_value(settings['name'])}",
        'kind = "behavioural"  # every open account is scored each month; "application" scores it once, at opening'
        if is_behavioural
        else '# kind = "behavioural"  # if every open account is scored each month, and not once at opening',
        '# unit = "borrower"  # to score and count borrowers, not accounts; needs columns.borrower',
    ]
    for section, values in settings.items():
        if not isinstance(values, dict):
            continue
        lines += ["", *_comment(_INTRODUCTIONS.get(section, "")), f"[{section}]"]
        for key, value in values.items():
            meaning = BLANK if value == "" else meanings.get(section, {}).get(key)
            lines.append(f"{key} = {toml_value(value)}" + (f"  # {meaning}" if meaning else ""))
        if section == "characteristics":
            for line in by_reason(guess["leaks"]):
                lines += _comment(f"Left out, as it looks like the outcome: {line}")
            for line in by_reason(guess["left_out"]):
                lines += _comment(f"Left out: {line}")
        if section == "champion" and "score" in values:
            lines += [
                "# EDIT: remove the # from one of these.",
                '# higher_is = "safer"',
                '# higher_is = "riskier"',
            ]
        elif section == "champion" and not values:
            lines.append('# points = "champion.csv"')
    lines += ["", "[email]", '# to = ["model-risk@example.com"]']
    return "\n".join(lines) + "\n"


def has_blanks(text: str) -> bool:
    return f' = ""  # {BLANK}' in text


def toml_value(value: Any) -> str:
    if isinstance(value, str):
        return '"' + printable(value.replace("\\", "\\\\").replace('"', '\\"')) + '"'
    if isinstance(value, dict):
        return (
            "{ " + ", ".join(f"{toml_value(key)} = {toml_value(each)}" for key, each in value.items()) + " }"
        )
    if isinstance(value, list):
        items = [toml_value(each) for each in value]
        is_long = sum(map(len, items)) > 70 and isinstance(value[0], str)
        return (
            "[\n" + "".join(f"    {item},\n" for item in items) + "]" if is_long else f"[{', '.join(items)}]"
        )
    return str(value)


def printable(text: str) -> str:
    """With line ends and other control characters as TOML's escapes, so that text stays on its line."""
    return "".join(letter if letter.isprintable() else _escape(ord(letter)) for letter in text)


def _escape(code: int) -> str:
    if 0xD800 <= code <= 0xDFFF:
        # A byte of a file's name that is not text. TOML has no way to write it.
        return "\ufffd"
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(printable(text), 108, break_on_hyphens=False)]
