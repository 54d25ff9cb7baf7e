"""What runs the queries on accounts: DuckDB or Spark, behind one protocol."""
