"""A flag that files spell in several ways. It is stored as it came, and read as the baseline spells it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from monitoring.engines.engine import Engine
from monitoring.intake.column_roles import one_spelling
from monitoring.intake.reader.words import NO, YES
from monitoring.intake.staging import Staged
from monitoring.intake.store import AccountStore
from monitoring.intake.turnover import STAGED
from monitoring.results import Note
from monitoring.settings import Settings
from monitoring.warehouse.database import Database
from monitoring.warehouse.registry import FIRST_VERSION
from monitoring.warehouse.snapshots import Load, Snapshot, loads, rows_of
from monitoring.warehouse.sqltext import literal, quote, stored_name

# By alias, each other spelling in lower case, with the one that it is read as.
Respellings = dict[str, dict[str, str]]
# A yes, a no and perhaps an unknown, in a few spellings.
MAX_VALUES = 8


def respellings_of(
    stored: Mapping[int, Load], snapshots: Iterable[Snapshot], settings: Settings
) -> Respellings:
    """Each load repeats those that were known before it, so the latest has them all."""
    found: Respellings = {}
    for load_id in sorted({each.load_id for each in snapshots}.union(_development(stored, settings))):
        found |= stored[load_id].summary.get("respelt", {})
    return found


def as_usually_spelt(column: str, respelt: dict[str, str]) -> str:
    whens = " ".join(f"when {literal(other)} then {literal(usual)}" for other, usual in respelt.items())
    return f"case lower({column}) {whens} else {column} end"


def find_respellings(
    store: AccountStore, settings: Settings, staged: Staged, snapshots: Sequence[Snapshot]
) -> Respellings:
    """The usual spelling is the baseline's, or else the development file's, or else the first snapshot's."""
    aliases = _likely_flags(staged)
    if not aliases:
        return {}
    database, stored = store.database, loads(store.database)
    kept = [each for each in snapshots if each.load_id != STAGED]
    sources: list[tuple[Engine, str]] = [(staged.engine, "staged")]
    if staged.months:
        development = _development(stored, settings)
        sources = [(database, f"(from snapshot_rows where load_id = {each})") for each in development]
    if kept:
        first = min(kept, key=lambda each: each.load_id)
        store.require([first])
        sources.append((store.engine, rows_of(first)))
    if staged.months:
        earliest = f"(select * from staged where month = date '{min(staged.months)}-01')"
        sources += [(staged.engine, rows) for rows in ([] if kept else [earliest]) + ["staged"]]
    known, frozen, found = respellings_of(stored, kept, settings), _in_baseline(database), {}
    for alias in aliases:
        columns = list(filter(None, [frozen.get(alias), *_values(sources, alias)]))
        if respelt := _respelt(columns, known.get(alias, {})):
            found[alias] = respelt
            said = f'"{staged.fields[alias].heading}" has spelt yes and no in several ways, which are read alike.'
            staged.notes.append(Note.plain(said))
    return found


def _respelt(columns: list[list[str]], known: dict[str, str]) -> dict[str, str]:
    """Into the first column's words."""
    written = {value.lower(): value for values in reversed(columns) for value in values}
    usual = one_spelling([[value.lower() for value in values] for values in columns])
    found = {other: written[word] for other, word in usual.items()}
    found = {other: found.get(word.lower(), word) for other, word in known.items()} | found
    return {other: word for other, word in found.items() if other not in map(str.lower, columns[0])}


def _values(sources: Iterable[tuple[Engine, str]], alias: str) -> Iterator[list[str]]:
    for engine, rows in sources:
        # A segment may have been added since the rows were stored.
        if "snapshot_rows" not in rows or alias.lower() in map(str.lower, engine.columns("snapshot_rows")):
            query = f"select distinct {quote(alias)} from {rows} limit {MAX_VALUES}"
            yield sorted(value for (value,) in engine.fetch(query) if value)


def _development(stored: Mapping[int, Load], settings: Settings) -> list[int]:
    """The load of the development file, if there is one yet."""
    found = [load_id for load_id, load in stored.items() if load.kind == "development"]
    return sorted(found)[-1:] if settings.development.file else []


def _in_baseline(database: Database) -> dict[str, list[str]]:
    """Each characteristic's categories, which outlast a correction of the rows that they were counted from."""
    select = "as_of, document -> 'baseline' -> 'characteristics' as profiles"
    rows = sorted(database.select("models", select, version=FIRST_VERSION), key=lambda row: row["as_of"])
    return {
        stored_name(name, False): [
            *(category for each in profile["binning"]["bins"] for category in each["categories"]),
            *(cell["label"].strip("'") for cell in profile["cells"].values() if cell["position"] < 0),
        ]
        for row in rows[-1:]
        for name, profile in row["profiles"].items()
    }


def _likely_flags(staged: Staged) -> list[str]:
    """Their first or last value is a yes or a no, which costs far less to see than all their values."""
    aliases = [alias for alias in staged.aliases if alias.startswith("cat_")]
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
