"""Findings on calibration, early reads, segments and fairness."""

from monitoring.reports.finding import Finding
from monitoring.results import Figures


def findings(result: Figures) -> list[Finding]:
    return []
