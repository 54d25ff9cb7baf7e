"""Panyagometh's two-stage model."""

from monitoring.models.families.two_stage.fitting import fit

__all__ = ["fit"]
