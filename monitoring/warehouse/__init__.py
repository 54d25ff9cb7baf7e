"""The DuckDB warehouse: locking, migrations and what is stored in it."""
