"""Parts of a result as rows for the workbook."""

from typing import Any

from monitoring.results import Figures

GINI = "gini gini_low gini_high"
JUDGED = "p_value significant status reason"
CALIBRATION = (
    "accounts bads bad_rate mean_pd actual_over_expected jeffreys_p_value binomial_p_value limit_bad_rate "
    f"beyond_limit {JUDGED}"
)


def part_of(figures: Any, *keys: str) -> Any:
    """A part of the result, or None where any part above it is null."""
    for key in keys:
        figures = figures and figures.get(key)
    return figures or None


def rows_of(figures: Any, *keys: str) -> list[Figures]:
    found = part_of(figures, *keys) or []
    return [found] if isinstance(found, dict) else found


def span(months: list[str] | None) -> str | None:
    return " to ".join(dict.fromkeys([months[0], months[-1]])) if months else None


def spanned(rows: list[Figures], *keys: str) -> list[Figures]:
    return [row | {key: span(row.get(key)) for key in keys} for row in rows]
