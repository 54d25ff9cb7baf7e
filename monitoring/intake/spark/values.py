"""A stored column as typed values, in Spark's dialect: the reader's rules for Parquet, less its guesswork on text.

Spark copies a whole expression to each place that filters on it, so each step names its input as seldom as it can.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

from monitoring.engines.spark.translate import text
from monitoring.intake.reader import Kind, dates, words

_WHOLE_TYPES = ("tinyint", "smallint", "int", "bigint")
# Past these, a float no longer holds every whole number.
_EXACT = {"float": 2**24, "double": 2**53}
_SPACE = r"[\s\p{Z}\x{0B}\x{85}\x{200B}\x{FEFF}]"
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
# Anything else matches too, with no parts.
_DAY = r"(?s)^(?:(\d{4})-?(\d\d)(?:-?(\d\d)(?:[ T]\d\d:\d\d.*)?)?(?:\.0+)?|.*)$"
_ZONED = r"[ T]\d\d:\d\d[\d:.]* ?(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)$"
_NO_DATE = f"^(?:{dates.NO_DATE})$"
_PLACEHOLDERS = ", ".join(f"date '{day}'" for day in dates.PLACEHOLDERS)
# A whole number this large in a column of dates is a time in nanoseconds.
NANOSECONDS = 10**15


def is_number(stored_as: str) -> bool:
    return stored_as in (*_WHOLE_TYPES, *_EXACT) or stored_as.startswith("decimal")


def is_date(stored_as: str) -> bool:
    return stored_as == "date" or stored_as.startswith("timestamp")


def is_single(stored_as: str) -> bool:
    return not stored_as.startswith(("array", "map", "struct", "variant"))


def tidied(column: str, stored_as: str) -> str:
    """The first step, which only text needs."""
    if is_number(stored_as) or is_date(stored_as) or stored_as == "boolean":
        return column
    bare = f"regexp_replace(cast({column} as string), {text(f'^{_SPACE}+|{_SPACE}+$|{chr(0)}')}, '')"
    # As a spreadsheet is kept from dropping zeros: ="007" or '007.
    kept = text(r"""^="\s*([^"]*?)\s*"$|^'(-?\d[^']*)$""")
    return f"regexp_replace({bare}, {kept}, '$1$2')"


def in_zone(column: str, stored_as: str, zone: str | None) -> str:
    """Between the first step and the second, for a column of dates: a moment as the lender's own day."""
    if not zone or stored_as not in ("timestamp", "string", "binary"):
        return column
    moment = column if stored_as == "timestamp" else f"try_cast({column} as timestamp)"
    local = f"from_utc_timestamp({moment}, {text(zone)})"
    is_real = f"cast({moment} as date) between date '1900-01-02' and date '2199-12-31'"
    if stored_as == "timestamp":
        return f"if({is_real}, {local}, {column})"
    return f"if({column} rlike {text(_ZONED)} and {is_real}, cast(cast({local} as date) as string), {column})"


def is_infinite(column: str) -> str:
    return f"cast({column} as string) rlike {text(f'^(?:{words.INFINITY})$')}"


def cell(column: str, stored_as: str, kind: Kind, missing: Sequence[str]) -> str:
    """The second step: null, or in text empty, wherever the value stands for none."""
    if is_date(stored_as) or stored_as == "boolean":
        return column
    if is_number(stored_as):
        tests = [f"isnan({column})"] * (stored_as in _EXACT)
        tests += [f"{_double(column, stored_as)} = {code!r}D" for code in _codes(missing)]
        return f"if({' or '.join(tests)}, null, {column})" if tests else column
    names = [] if kind in (Kind.TEXT, Kind.IDENTIFIER) else words.MAYBE_NAMES
    listed = [*words.NEVER_NAMES, *names, *(word.strip() for word in missing)]
    any_case, spelt = ("|".join(map(_escaped, each)) for each in (listed, words.NOT_A_NUMBER))
    return f"regexp_replace({column}, {text(f'^(?:(?iu:{any_case})|{spelt})$')}, '')"


def _escaped(word: str) -> str:
    return "".join(letter if letter.isalnum() else f"\\x{{{ord(letter):x}}}" for letter in word)


def value(column: str, stored_as: str, kind: Kind, decimal: str | None) -> str:
    """The third step: null also where the cell cannot be read."""
    if kind is Kind.DATE:
        return _date(column, stored_as)
    if kind is Kind.NUMBER:
        return _number(column, stored_as, decimal)
    if kind is Kind.FLAG:
        if is_number(stored_as) or stored_as == "boolean":
            return f"case {_double(column, stored_as)} when 1 then true when 0 then false end"
        word = f"regexp_replace(lower(cast({column} as string)), '^([01])[.,]0+$', '$1')"
        yes, no = (", ".join(map(text, listed)) for listed in (words.YES, words.NO))
        return f"case when {word} in ({yes}) then true when {word} in ({no}) then false end"
    return _name(column, stored_as, kind)


def final(read: str, kind: Kind) -> str:
    return (
        f"if({read} between date '1900-01-02' and date '2199-12-31', {read}, null)"
        if kind is Kind.DATE
        else read
    )


def unread(column: str, read: str, kind: Kind) -> str:
    """The text of a cell that could not be read. A placeholder, such as 9999-12-31, is only a missing date."""
    shown, fault = f"cast({column} as string)", f"{read} is null"
    if kind is Kind.DATE:
        placeholder = f"{shown} rlike {text(_NO_DATE)} or year({read}) >= 9999 or {read} in ({_PLACEHOLDERS})"
        fault = f"{final(read, kind)} is null and ({placeholder}) is not true"
    return f"if({fault} and {shown} <> '', {shown}, null)"


def _double(column: str, stored_as: str) -> str:
    # Going by way of the shortest digits keeps a float's 0.1 as 0.1.
    return (
        f"cast(cast({column} as string) as double)" if stored_as == "float" else f"cast({column} as double)"
    )


def _number(column: str, stored_as: str, decimal: str | None) -> str:
    if is_date(stored_as):
        return "cast(null as double)"
    if is_number(stored_as) or stored_as == "boolean":
        number = _double(column, stored_as)
    else:
        plain = f"translate({column}, ',.', '.,')" if decimal == "," else column
        number = f"if({plain} rlike {text(_NUMBER)}, try_cast({plain} as double), null)"
    return f"if(abs({number}) < cast('Infinity' as double), {number}, null)"


def _date(column: str, stored_as: str) -> str:
    if is_date(stored_as):
        return f"cast({column} as date)"
    written = _name(column, stored_as, Kind.TEXT) if is_number(stored_as) else f"cast({column} as string)"
    parts = f"regexp_replace({written}, {text(_DAY)}, '$1-$2-$3')"
    read = f"try_cast(regexp_replace({parts}, '-$', '-01') as date)"
    if stored_as == "bigint":
        time = f"cast(timestamp_micros({column} div 1000) as date)"
        return f"if({column} not between -{NANOSECONDS} and {NANOSECONDS}, {time}, {read})"
    return read


def _name(column: str, stored_as: str, kind: Kind) -> str:
    written = f"cast({column} as string)"
    if is_date(stored_as):
        return f"replace({written}, ' 00:00:00', '')"
    if stored_as in (*_WHOLE_TYPES, "boolean"):
        return written
    if stored_as in _EXACT:
        limit = _EXACT[stored_as] if kind is Kind.IDENTIFIER else "cast('Infinity' as double)"
        whole = f"cast(try_cast({column} as decimal(38, 0)) as string)"
        return f"if(abs({column}) < {limit}, if({column} = rint({column}), {whole}, {written}), null)"
    if is_number(stored_as):
        return f"regexp_replace({written}, '[.]0+$', '')"
    # An identifier that a spreadsheet has rounded to 1.23E+15 has lost its digits.
    pattern = words.WHOLE + ("" if kind is Kind.TEXT else f"|^(?:{words.RUINED})$")
    return f"nullif(regexp_replace({column}, {text(pattern)}, '$1'), '')"


def _codes(missing: Sequence[str]) -> list[float]:
    codes = []
    for word in missing:
        with suppress(ValueError):
            codes.append(float(word))
    return [code for code in codes if math.isfinite(code)]


def kind_probe(column: str, stored_as: str) -> str:
    """An aggregate over cells that gives a Kind's name, or null for a column with no values."""
    if not (is_number(stored_as) or is_date(stored_as) or stored_as == "boolean"):
        column = f"nullif(regexp_replace({column}, {text(f'^(?:{words.INFINITY})$')}, ''), '')"
    number, date = _number(column, stored_as, None), _date(column, stored_as)
    is_blank = f"{column} is null or cast({column} as string) rlike {text(_NO_DATE)}"
    # Six digits are taken for a month only from 1950.
    is_day = (
        f"(year({date}) between 1900 and 2099 or year({date}) = 9999) and ({number} < 195001) is not true"
    )
    is_dated = f"bool_and(if({is_blank}, null, coalesce({is_day}, false)))"
    if is_date(stored_as) or stored_as == "boolean":
        kind = "'DATE'" if is_date(stored_as) else "'TEXT'"
    elif is_number(stored_as):
        kind = f"if({is_dated}, 'DATE', 'NUMBER')"
    else:
        is_code = f"bool_or({column} rlike '^(0[0-9]+|[0-9]{{16,}})$')"
        is_dated += f" or 2 * count_if({is_day} and {number} is null) > count({column})"
        kind = (
            f"case when {is_dated} then 'DATE' when 2 * count({number}) <= count({column}) then 'TEXT' "
            f"when {is_code} then 'IDENTIFIER' when count({number}) < count({column}) then '?' else 'NUMBER' end"
        )
    return f"if(count({column}) = 0, null, {kind})"
