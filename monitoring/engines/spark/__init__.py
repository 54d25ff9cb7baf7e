"""The Spark engine. Only this package imports pyspark or sqlglot, and only once accounts are read."""
