"""Scoring models, how they are fitted, and how they are stored."""
