"""Samples to figures: counts come from SQL and go to the statistics."""
