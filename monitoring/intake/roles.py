"""A file with no settings: a few columns have named roles, and every other is a characteristic."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from monitoring.intake.ad_hoc import SampleReader
from monitoring.intake.gate import require_spread_weights
from monitoring.intake.layout import Wanted, match_columns
from monitoring.intake.reader import Field, Headings, Kind
from monitoring.intake.reader.words import MAYBE_NAMES
from monitoring.intake.special import SpecialCodes
from monitoring.names import heading_key
from monitoring.results import Note
from monitoring.warehouse.sqltext import literal, quote, stored_column, stored_name

MONTH = "month"


@dataclass(frozen=True)
class Roles:
    score: str | None = None
    score_is_pd: bool = False
    target: str | None = None
    weight: str | None = None
    ignore: tuple[str, ...] = ()
    special: SpecialCodes = field(default_factory=SpecialCodes)
    borrower: str | None = None
    product: str | None = None
    # The column that parts one borrower's loans into months.
    within: str | None = None
    categorical: tuple[str, ...] = ()
    numeric: tuple[str, ...] = ()
    # Those that the options give edges or a trend, and so take for amounts.
    binned: tuple[str, ...] = ()
    # The target's values that mark a bad, where it is not a yes.
    bad_values: tuple[object, ...] = ()

    def is_score(self, name: str) -> bool:
        return self.score is not None and heading_key(name) == heading_key(self.score)


@dataclass
class Choice:
    """How the characteristics and the target are read, in every file alike."""

    kinds: dict[str, Kind] = field(default_factory=dict)
    # For a flag, the spelling to put in place of each other one.
    spellings: dict[str, dict[str, str]] = field(default_factory=dict)
    bad_values: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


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


def read_sample(reader: SampleReader, roles: Roles, choice: Choice, needs_target: bool = True) -> FileSample:
    source, kinds = reader.source, choice.kinds
    score_alias = stored_name(roles.score, True) if roles.score else None
    layout = {
        "target": Wanted(
            roles.target, Kind.TEXT if choice.bad_values else Kind.FLAG, "--target", required=needs_target
        ),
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
    usable = reader.usable_rows(fields, pd_alias, roles.special.of(roles.score or ""))
    if "weight" in fields:
        require_spread_weights(reader.fetch, usable.only(["weight"]), source.name, fields["weight"].heading)
    # Borrowers are numbered below zero, so that a loan with none can stand alone under its line.
    borrower = "case when borrower is not null then -dense_rank() over (order by borrower) end"
    cohort = f"dense_rank() over (order by {month_sql(fields)})" if roles.within else "0"
    columns = [
        "line",
        "line as account",
        f"{borrower if roles.borrower else 'cast(null as bigint)'} as borrower",
        f"{cohort} as cohort",
        f"{'weight' if 'weight' in fields else '1e0'} as weight",
        f"{_is_bad_sql(choice.bad_values) if 'target' in fields else 'cast(null as boolean)'} as is_bad",
        "false as left_early",
        *([quote(score_alias)] if score_alias else []),
        *([stored_column(roles.product, False)] if roles.product else []),
    ]

    def only(names: Collection[str]) -> str:
        chosen = [*columns, *(_characteristic_sql(name, choice) for name in names)]
        aliases = [*with_roles, *(stored_name(name, kinds[name] is Kind.NUMBER) for name in names)]
        return f"select {', '.join(chosen)} from ({usable.only(aliases)})"

    characteristics = {name: kind is Kind.NUMBER for name, kind in kinds.items()}
    return FileSample(only(kinds), characteristics, usable.notes, usable.rows, only)


def _is_bad_sql(bad_values: list[str]) -> str:
    if not bad_values:
        return "target"
    # "None" may well be the word for no default.
    unknown = (word for word in MAYBE_NAMES if word not in ("none", "nil"))
    bad, blank = (", ".join(map(literal, words)) for words in (bad_values, unknown))
    return f"case when lower(target) in ({bad}) then true when lower(target) not in ({blank}) then false end"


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


def _characteristic_sql(name: str, choice: Choice) -> str:
    value = column = stored_column(name, choice.kinds[name] is Kind.NUMBER)
    if choice.kinds[name] is Kind.DATE:
        value = f"strftime({column}, '%Y-%m')"
    elif spellings := choice.spellings.get(name):
        whens = " ".join(f"when {literal(word)} then {literal(usual)}" for word, usual in spellings.items())
        value = f"case lower({column}) {whens} else {column} end"
    return f"{value} as {column}"
