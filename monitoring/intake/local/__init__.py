"""Intake by the warehouse's own DuckDB, which stores a copy of each file's rows."""
