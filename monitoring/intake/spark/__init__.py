"""Intake by Spark, which checks and registers a source where it is. No row is copied."""
