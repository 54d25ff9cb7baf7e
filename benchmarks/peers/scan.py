"""The least that any tool must do: read every value of `DEVELOPMENT CURRENT` once."""

import sys

import duckdb

if __name__ == "__main__":
    for path in sys.argv[1:]:
        print(duckdb.execute("select bit_xor(hash(columns(*))) from read_parquet(?)", [path]).fetchall())
