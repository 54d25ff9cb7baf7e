"""The yardstick for `compare`: the PSI of each column and the AUC of two Parquet files, in plain DuckDB SQL."""

import argparse
import json
import math
from collections import defaultdict

import duckdb

DECILES = [k / 10 for k in range(1, 10)]


def quote(name):
    return '"' + name.replace('"', '""') + '"'


def bins(database, columns):
    """SQL for each column's bin: a category, or a number's development decile. One pass finds every edge."""
    numbers = [name for name, kind in columns.items() if kind not in ("VARCHAR", "BOOLEAN")]
    deciles = ", ".join(f"quantile_disc({quote(name)}, {DECILES})" for name in numbers)
    found = {name: quote(name) for name in columns}
    for name, edges in zip(
        numbers, database.sql(f"select {deciles} from development").fetchall()[0], strict=True
    ):
        # quantile_disc gives the last value of a decile, so these bins are closed on the right.
        steps = [f"when {quote(name)} <= '{edge!r}'::double then {at}" for at, edge in enumerate(edges or [])]
        found[name] = f"case when {quote(name)} is null then -1 {' '.join(steps)} else {len(steps)} end"
    return found


def counts(database, table, binned):
    """The rows in each bin of each column, from one pass."""
    aliases = [f"bin_{at}" for at in range(len(binned))]
    chosen = ", ".join(f"{sql} as {alias}" for alias, sql in zip(aliases, binned.values(), strict=True))
    place = " ".join(f"when grouping({alias}) = 0 then {at}" for at, alias in enumerate(aliases))
    query = f"""
        select case {place} end, coalesce({", ".join(f"{alias}::varchar" for alias in aliases)}), count(*)
        from (select {chosen} from {table})
        group by grouping sets ({", ".join(f"({alias})" for alias in aliases)})"""
    names, found = list(binned), defaultdict(dict)
    for at, bin, rows in database.sql(query).fetchall():
        found[names[at]][bin] = rows
    return found


def psi(then, now):
    """An empty bin counts as half a row."""
    n, m = sum(then.values()), sum(now.values())
    shares = [(then.get(bin, 0.5) / n, now.get(bin, 0.5) / m) for bin in then.keys() | now.keys()]
    return sum((new - old) * math.log(new / old) for old, new in shares)


def auc(database, score, target):
    """A higher score is safer, and a tie counts as half."""
    query = f"""
        with steps as (
            select {score} as score, sum({target}::int) as bads, count({target}) - bads as goods
            from current where {score} is not null and {target} is not null group by 1
        ),
        ranked as (select *, sum(bads) over (order by score rows unbounded preceding) as so_far from steps)
        select sum(goods * (so_far - bads / 2)) / sum(goods) / sum(bads) from ranked"""
    return database.sql(query).fetchall()[0][0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("development")
    parser.add_argument("current")
    parser.add_argument("--score", default="score")
    parser.add_argument("--target", default="bad")
    options = parser.parse_args()
    database = duckdb.connect()
    database.execute("set enable_progress_bar = false")
    for table in ("development", "current"):
        path = getattr(options, table).replace("'", "''")
        database.execute(f"create view {table} as from read_parquet('{path}')")
    described = database.sql("describe development").fetchall()
    binned = bins(database, {name: kind for name, kind, *_ in described if name != options.target})
    then, now = (counts(database, table, binned) for table in ("development", "current"))
    figures = {name: psi(then[name], now[name]) for name in binned}
    print(json.dumps({"psi": figures, "auc": auc(database, quote(options.score), quote(options.target))}))


if __name__ == "__main__":
    main()
