"""A flag that a later file spells another way, as True for Y. It is stored as it came, and read as first spelt."""

from collections.abc import Iterable, Sequence

from monitoring.intake.column_roles import one_spelling
from monitoring.intake.reader.words import NO, YES
from monitoring.intake.staging import Staged
from monitoring.intake.turnover import STAGED
from monitoring.warehouse.snapshots import Load, Snapshot, rows_of
from monitoring.warehouse.sqltext import literal, quote

# By alias, each later spelling in lower case, with the first.
Respellings = dict[str, dict[str, str]]
# A yes, a no and perhaps an unknown, in a few spellings.
MAX_VALUES = 8


def respellings_in(loads: Iterable[Load]) -> Respellings:
    found: Respellings = {}
    for load in loads:
        for alias, own in load.summary.get("respelt", {}).items():
            found[alias] = own | found.get(alias, {})
    return found


def as_first_spelt(column: str, respelt: dict[str, str]) -> str:
    whens = " ".join(f"when {literal(later)} then {literal(first)}" for later, first in respelt.items())
    return f"case lower({column}) {whens} else {column} end"


def find_respellings(staged: Staged, snapshots: Sequence[Snapshot], known: Respellings) -> Respellings:
    """Against the first snapshot to have been stored, or else the file's own first month."""
    stored = [each for each in snapshots if each.load_id != STAGED]
    aliases = [alias for alias in staged.aliases if alias.startswith("cat_")]
    if not aliases or not (stored or len(staged.months) > 1):
        return {}
    engine, found = staged.engine, {}
    if stored:
        first = rows_of(min(stored, key=lambda each: each.load_id))
        aliases = [
            alias for alias in aliases if alias.lower() in map(str.lower, engine.columns("snapshot_rows"))
        ]
    else:
        first = f"(select * from staged where month = date '{min(staged.months)}-01')"
    for alias in _likely_flags(staged, aliases):
        column = as_first_spelt(quote(alias), known[alias]) if alias in known else quote(alias)
        then, now = (
            sorted(
                value
                for (value,) in engine.fetch(f"select distinct {column} from {rows} limit {MAX_VALUES}")
                if value
            )
            for rows in (first, "staged")
        )
        written = {value.lower(): value for value in [*now, *then]}
        usual = one_spelling([[value.lower() for value in values] for values in (then, now)])
        if respelt := {
            later: written[word] for later, word in usual.items() if later not in map(str.lower, then)
        }:
            found[alias] = known.get(alias, {}) | respelt
        elif alias in known:
            found[alias] = known[alias]
    return found


def _likely_flags(staged: Staged, aliases: list[str]) -> list[str]:
    """Their first or last value is a yes or a no, which costs far less to see than all their values."""
    if not aliases:
        return []
    [ends] = staged.engine.fetch(
        f"select {', '.join(f'min({each}), max({each})' for each in map(quote, aliases))} from staged"
    )
    words = {*YES, *NO}
    return [
        alias
        for at, alias in enumerate(aliases)
        if any(str(end).lower() in words for end in ends[2 * at : 2 * at + 2] if end)
    ]
