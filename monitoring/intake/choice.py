"""Which columns of a file with no settings are characteristics, and how each is read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from monitoring.errors import InputError, SettingsError
from monitoring.intake.ad_hoc import SampleReader, whole_tally
from monitoring.intake.column_roles import (
    FEW_VALUES,
    MIN_ISSUED_DIGITS,
    MIN_ROWS,
    NOT_DESCRIPTIVE,
    JudgedColumn,
    Role,
    Tally,
    is_named_as_label,
    judge_column,
    one_spelling,
    tally,
    whole_numbers,
)
from monitoring.intake.headings import suggests
from monitoring.intake.limits import MAX_CATEGORIES
from monitoring.intake.reader import Headings, Kind
from monitoring.intake.roles import Choice, Roles
from monitoring.intake.target import bad_values
from monitoring.names import suggestion
from monitoring.results import Note

# These first rows show which numbers are worth a closer look, and these whether one never repeats.
GLANCE_ROWS, SERIAL_ROWS = 300, 10_000


@dataclass
class ColumnValues:
    """One source's values, each column counted once at most."""

    reader: SampleReader
    tallies: dict[str, Tally] = field(default_factory=dict)

    def of(self, name: str) -> Tally:
        if name not in self.tallies:
            self.tallies[name] = whole_tally(self.reader, str(self.reader.source.find(name)))
        return self.tallies[name]

    def of_number(self, name: str, first: Sequence[object]) -> Tally:
        """As much as its role depends on. Most numbers are plainly amounts, and are not counted."""
        if is_named_as_label(name) or suggests(name, "period"):
            return self.of(name)
        if not (numbers := whole_numbers(tally(Counter(first[:MIN_ROWS]).items(), self.reader.missing))):
            return {}
        seen = Counter(each for each in first if each is not None)
        if len(seen) == seen.total() and not suggests(name, "amount"):
            seen = Counter(self.reader.first_values([name], SERIAL_ROWS)[name])
            del seen[None]
        could_be_either = (
            len(seen) <= FEW_VALUES
            or len(seen) == seen.total()
            or max(numbers) >= 10 ** (MIN_ISSUED_DIGITS - 1)
        )
        return tally(seen.items(), self.reader.missing) if could_be_either else {}


def choose_characteristics(roles: Roles, *readers: SampleReader) -> Choice:
    """The columns that every file has and no role takes, as the first file that fills each settles it."""
    files, first = [ColumnValues(reader) for reader in readers], readers[0].source
    shared, notes = _shared(roles, [reader.source for reader in readers])
    stated = _stated_kinds(roles, first, shared)
    judged = _judged(files, [name for name in shared if name not in stated])
    bad, doubts = bad_values(roles, readers)
    notes += doubts
    choice = Choice(bad_values=bad, notes=notes)
    left_out: dict[Role, list[str]] = {}
    for name in shared:
        column = judged.get(name)
        if column and column.role is Role.CODE and name in roles.binned:
            column = JudgedColumn(Role.NUMBER, True)
        # A fit gives its own reason for an empty column. A constant may start to vary, so it is compared.
        if column and (column.role in NOT_DESCRIPTIVE or (column.role is Role.EMPTY and files[1:])):
            left_out.setdefault(column.role, []).append(name)
            continue
        kind = stated[name] if column is None else Kind.NUMBER if column.is_number else Kind.TEXT
        if column and column.role is Role.CODE:
            said = (
                f'"{name}" is read as categories: {column.role.value}. If they are amounts, give --numeric.'
            )
            notes.append(Note.plain(said))
        could_be_flag = kind is Kind.TEXT or (column and column.role is Role.FLAG)
        if files[1:] and could_be_flag and (spellings := _one_spelling(files, name, kind)):
            kind, choice.spellings[name] = Kind.TEXT, spellings
            notes.append(Note.plain(f'"{name}" spells yes and no in several ways, which are read alike.'))
        if kind is Kind.TEXT:
            _limit_categories(files, name)
        choice.kinds[name] = kind
    notes += map(Note.plain, _reasons(left_out))
    return choice


def _shared(roles: Roles, sources: Sequence[Headings]) -> tuple[list[str], list[Note]]:
    everywhere = [heading for source in sources for heading in source.headings]
    for name in roles.ignore:
        if not any(source.find(name) for source in sources):
            raise InputError(f'There is no column "{name}" to ignore.{suggestion(name, everywhere)}')
    with_roles = (roles.score, roles.target, roles.weight, roles.borrower, roles.product, roles.within)
    named = [name for name in (*with_roles, *roles.ignore) if name]
    notes, shared = [], []
    for source in sources:
        taken = {source.find(name) for name in named}
        for heading in (heading for heading in source.headings if heading not in taken):
            if not all(other.find(heading) for other in sources):
                notes.append(Note.plain(f'"{heading}" was left out: only {source.name} has it.'))
            elif source is sources[0]:
                shared.append(heading)
    return shared, notes


def _stated_kinds(roles: Roles, source: Headings, shared: list[str]) -> dict[str, Kind]:
    stated: dict[str, Kind] = {}
    for flag, names, kind in (
        ("--categorical", roles.categorical, Kind.TEXT),
        ("--numeric", roles.numeric, Kind.NUMBER),
        ("--special", [name for name in roles.special.by_column if not roles.is_score(name)], Kind.NUMBER),
    ):
        for name in names:
            if (heading := source.find(name)) is None:
                nearest = suggestion(name, source.headings)
                raise InputError(f'{source.name} has no column "{name}" ({flag}).{nearest}')
            if heading not in shared:
                raise SettingsError(
                    f'{flag} names "{name}", which is not a characteristic: it is ignored, has another role, '
                    "or is in only one file."
                )
            if stated.setdefault(heading, kind) is not kind:
                raise SettingsError(f'--categorical and {flag} both name "{name}". Choose one.')
    # Dates are categories by month.
    texts = source.kinds([name for name, kind in stated.items() if kind is Kind.TEXT])
    return stated | {name: kind for name, kind in texts.items() if kind is Kind.DATE}


def _judged(files: Sequence[ColumnValues], names: list[str]) -> dict[str, JudgedColumn]:
    judged: dict[str, JudgedColumn] = {}
    for file in files:
        source = file.reader.source
        waiting = [name for name in names if name not in judged or judged[name].role is Role.EMPTY]
        headings = {str(source.find(name)): name for name in waiting}
        kinds = source.kinds(list(headings)) if headings else {}
        numbers = [heading for heading, kind in kinds.items() if kind is Kind.NUMBER]
        first = file.reader.first_values(numbers, GLANCE_ROWS) if numbers else {}
        for heading, kind in kinds.items():
            values: Tally = {}
            if kind not in (None, Kind.DATE):
                values = file.of_number(heading, first[heading]) if heading in first else file.of(heading)
            judged[headings[heading]] = judge_column(heading, kind, values)
    return judged


def _one_spelling(files: Sequence[ColumnValues], name: str, kind: Kind) -> dict[str, str]:
    """For a flag, each further spelling of yes or no, with the first file's. Other values stay as they are."""
    if kind is Kind.NUMBER:
        source = files[1].reader.source
        if Kind.TEXT not in source.kinds([str(source.find(name))]).values():
            return {}
    return one_spelling(file.of(name) for file in files)


def _limit_categories(files: Sequence[ColumnValues], name: str) -> None:
    for file in files:
        if len(file.of(name)) > MAX_CATEGORIES:
            raise InputError(
                f'{file.reader.source.name}, column "{name}": more than {MAX_CATEGORIES:,} categories, which is '
                "the limit. If it is an identifier or free text, give --ignore; if it is a number, --numeric."
            )


def _reasons(left_out: dict[Role, list[str]]) -> Iterator[str]:
    for role, names in left_out.items():
        if role is Role.EMPTY:
            yield "Left out as empty: " + ", ".join(f'"{name}"' for name in names) + "."
        else:
            keep = f" To keep it, give --categorical{' or --numeric' * (role is not Role.FREE_TEXT)}."
            yield from (f'"{name}" was left out: {role.value}.{keep}' for name in names)
