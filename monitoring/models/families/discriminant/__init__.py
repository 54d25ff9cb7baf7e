"""Aziz's discriminant scorecard."""

from monitoring.models.families.discriminant.fitting import fit

__all__ = ["fit"]
