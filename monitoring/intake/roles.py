"""A file with no settings: a few columns have named roles, and every other is a characteristic."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from monitoring.errors import InputError
from monitoring.intake.ad_hoc import SampleReader
from monitoring.intake.layout import Wanted, match_columns
from monitoring.intake.limits import MAX_CATEGORIES
from monitoring.intake.reader import Field, Headings, Kind
from monitoring.names import suggestion
from monitoring.results import Note
from monitoring.warehouse.sqltext import quote, stored_column, stored_name

# Text that differs in every row names accounts rather than groups them, once there are this many rows.
MIN_IDENTIFIERS = 20
MONTH = "month"


@dataclass(frozen=True)
class Roles:
    score: str | None = None
    score_is_pd: bool = False
    target: str | None = None
    weight: str | None = None
    ignore: tuple[str, ...] = ()
    special: tuple[float, ...] = ()
    borrower: str | None = None
    product: str | None = None
    # The column that parts one borrower's loans into months.
    within: str | None = None


@dataclass(frozen=True)
class FileSample:
    """A query shaped like the warehouse's samples, and whether each characteristic in it is a number."""

    sql: str
    characteristics: dict[str, bool]
    notes: list[Note]
    rows: int
    # The same query with only some of the characteristics.
    only: Callable[[Collection[str]], str]

    @property
    def numeric(self) -> list[str]:
        return [name for name, numeric in self.characteristics.items() if numeric]


def choose_characteristics(roles: Roles, *sources: Headings) -> tuple[dict[str, Kind], list[Note]]:
    """The columns that every file has and no role takes, and a note on each that was left out."""
    first, everywhere = sources[0], [heading for source in sources for heading in source.headings]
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
            elif source is first:
                shared.append(heading)
    kinds = first.kinds(shared)
    for source in sources[1:]:
        # A column that is empty at first takes its kind from a later file.
        empty = {str(source.find(name)): name for name, kind in kinds.items() if kind is None}
        kinds |= {empty[heading]: kind for heading, kind in source.kinds(list(empty)).items()}
    return {name: kind or Kind.TEXT for name, kind in kinds.items()}, notes


def read_sample(
    reader: SampleReader, roles: Roles, kinds: dict[str, Kind], needs_target: bool = True
) -> FileSample:
    source = reader.source
    score_alias = stored_name(roles.score, True) if roles.score else None
    layout = {
        "target": Wanted(roles.target, Kind.FLAG, "--target", required=needs_target),
        "weight": Wanted(roles.weight, Kind.NUMBER, "--weight"),
        score_alias or "": Wanted(roles.score, Kind.NUMBER, "--pd" if roles.score_is_pd else "--score"),
        "borrower": Wanted(roles.borrower, Kind.IDENTIFIER, "--borrower"),
    }
    if roles.product:
        layout[stored_name(roles.product, False)] = Wanted(roles.product, Kind.TEXT, "--product")
    fields = match_columns(source, {alias: wanted for alias, wanted in layout.items() if wanted.name})
    if roles.within:
        fields |= month_field(source, roles.within)
    with_roles = list(fields)
    for name, kind in kinds.items():
        fields[stored_name(name, kind is Kind.NUMBER)] = Field(str(source.find(name)), kind)
    pd_alias = score_alias if roles.score_is_pd else None
    usable = reader.usable_rows(fields, pd_alias, roles.special)
    # Borrowers are numbered below zero, so that a loan with none can stand alone under its line.
    borrower = "case when borrower is not null then -dense_rank() over (order by borrower) end"
    cohort = f"dense_rank() over (order by {month_sql(fields)})" if roles.within else "0"
    columns = [
        "line",
        "line as account",
        f"{borrower if roles.borrower else 'cast(null as bigint)'} as borrower",
        f"{cohort} as cohort",
        f"{'weight' if 'weight' in fields else '1e0'} as weight",
        f"{'target' if 'target' in fields else 'cast(null as boolean)'} as is_bad",
        "false as left_early",
        *([quote(score_alias)] if score_alias else []),
        *([stored_column(roles.product, False)] if roles.product else []),
    ]

    def only(names: Collection[str]) -> str:
        chosen = [*columns, *(_characteristic_sql(name, kinds[name]) for name in names)]
        aliases = [*with_roles, *(stored_name(name, kinds[name] is Kind.NUMBER) for name in names)]
        return f"select {', '.join(chosen)} from ({usable.only(aliases)})"

    # A file that needs no target is compared with another, which settles the characteristics.
    texts = [name for name, kind in kinds.items() if kind in (Kind.TEXT, Kind.IDENTIFIER) and needs_target]
    names = {
        name: distinct
        for name, (distinct, values) in reader.count_values(usable, texts).items()
        if distinct > MAX_CATEGORIES or distinct == values >= MIN_IDENTIFIERS
    }
    characteristics = {name: kind is Kind.NUMBER for name, kind in kinds.items() if name not in names}
    said = [
        Note.plain(f'"{name}" was left out: it has {count:,} different values, like an identifier.')
        for name, count in names.items()
    ]
    return FileSample(only(kinds), characteristics, usable.notes + said, usable.rows, only)


def month_field(source: Headings, named: str | None, usual: str | None = None) -> dict[str, Field]:
    """The column that --within names, or else the file's month column if it has one."""
    wanted = Wanted(named or usual or MONTH, Kind.TEXT, "--within", required=bool(named))
    fields = match_columns(source, {"month": wanted})
    is_date = fields and Kind.DATE in source.kinds([fields["month"].heading]).values()
    return {"month": Field(fields["month"].heading, Kind.DATE)} if is_date else fields


def month_sql(fields: dict[str, Field]) -> str:
    if "month" not in fields:
        return "cast(null as varchar)"
    return "strftime(month, '%Y-%m')" if fields["month"].kind is Kind.DATE else "month"


def _characteristic_sql(name: str, kind: Kind) -> str:
    column = stored_column(name, kind is Kind.NUMBER)
    as_category = {Kind.DATE: f"strftime({column}, '%Y-%m')", Kind.FLAG: f"cast({column} as varchar)"}
    return f"{as_category.get(kind, column)} as {column}"
