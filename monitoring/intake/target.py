"""Which values of a file's target mark a bad."""

import re
from collections import Counter
from collections.abc import Sequence

from monitoring.errors import InputError
from monitoring.intake.ad_hoc import SampleReader, whole_tally
from monitoring.intake.column_roles import Tally, is_flag, private_values, tally, value_key
from monitoring.intake.headings import marks_goods, means_default
from monitoring.intake.reader.words import NO, YES
from monitoring.intake.roles import Roles
from monitoring.names import suggestion
from monitoring.results import Note

GLANCE_ROWS = 300
MAX_LISTED = 10
_ZERO_OR_ONE = re.compile(r"[01][.,]0+")


def bad_values(roles: Roles, readers: Sequence[SampleReader]) -> tuple[list[str], list[Note]]:
    """The target's values that --bad-value stands for. Without it there are none, and a yes must be a bad."""
    target = roles.target or ""
    files = [(reader, heading) for reader in readers if target and (heading := reader.source.find(target))]
    if not roles.bad_values:
        for reader, heading in files:
            _require_yes_for_bad(reader, heading)
        return [], []
    if not files:
        return [], []
    tallies = [whole_tally(*file) for file in files]
    seen = sum(map(Counter, tallies), Counter[str]())
    bad = []
    for given in roles.bad_values:
        key = value_key(given)
        # A flag may be spelt another way in each file.
        alike = next((side for side in (YES, NO) if key in side and all(map(is_flag, tallies))), [key])
        if not (found := [value for value in alike if value in seen]):
            raise InputError(
                f'No row has "{given}" (--bad-value) in "{target}", which holds {_listed(seen)}.'
                + suggestion(key, seen)
            )
        bad += found
    good = {value: rows for value, rows in seen.items() if value not in bad}
    if len(good) < 2 or is_flag(good):
        return bad, []
    private = private_values(target, seen)
    shown = _listed({value: rows for value, rows in good.items() if value not in private})
    text, redacted = (
        f'In "{target}", these count as good: {listed}. Blank any that mean an outcome is not yet known.'
        for listed in (_listed(good), shown or "all other values")
    )
    return bad, [Note(text, redacted)]


def _require_yes_for_bad(reader: SampleReader, heading: str) -> None:
    first = tally(Counter(reader.first_values([heading], GLANCE_ROWS)[heading]).items(), reader.missing)
    is_doubted = marks_goods(heading)
    if not is_doubted and first and is_flag(first):
        return
    values, where = whole_tally(reader, heading), f'{reader.source.name}, column "{heading}"'
    others = sum(
        rows
        for value, rows in values.items()
        if value not in (*YES, *NO, "o") and not _ZERO_OR_ONE.fullmatch(value)
    )
    # A few stray values are the gate's to set aside.
    if 10 * others > sum(values.values()):
        example = next(filter(means_default, values), None)
        raise InputError(
            f"{where}: it holds {_listed(values)}, and not a yes or a no.\nName each value that marks a bad "
            "with --bad-value" + (f', as in --bad-value "{example}".' if example else " VALUE.")
        )
    if is_doubted and values and not {"good", "bad", "g", "b", "default", "defaulted"} & set(values):
        yes, no = (next((each for each in side if each in values), side[0]) for side in (YES, NO))
        raise InputError(
            f"{where}: its name suggests that {yes} marks a good, but in a target {yes} marks a bad.\n"
            f"Say which is meant, with --bad-value {no} or --bad-value {yes}."
        )


def _listed(values: Tally) -> str:
    commonest = Counter(values).most_common(MAX_LISTED)
    more = f" and {len(values) - MAX_LISTED:,} more" if len(values) > MAX_LISTED else ""
    return ", ".join(f'"{value[:60]}" ({rows:,})' for value, rows in commonest) + more
