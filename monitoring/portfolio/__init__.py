"""Cohorts, outcomes and samples, counted in SQL, and the baseline that they are set against."""
