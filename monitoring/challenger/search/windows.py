"""The training windows that a refresh tries. More data can be worse data."""

from collections.abc import Sequence

from monitoring.months import Month
from monitoring.settings.modelling import Search


def training_windows(cohorts: list[Month], search: Search, breaks: Sequence[Month]) -> dict[str, list[Month]]:
    """From the cohorts before the hold-out. One that needs a crisis or a break is absent without it."""
    last = cohorts[-1]
    crises = [(first, end) for first, end in search.crises if first <= last]
    windows = {
        f"latest-{size}": [cohort for cohort in cohorts if cohort > last - size] for size in (12, 24, 36)
    }
    windows["all"] = cohorts
    if crises:
        windows["calm"] = [
            cohort for cohort in cohorts if not any(first <= cohort <= end for first, end in crises)
        ]
    if crises or breaks:
        upset = min([first for first, _ in crises] + list(breaks))
        # A crisis that has not ended is itself the present regime.
        present = max([end + 1 if end < last else first for first, end in crises] + list(breaks))
        windows["before-break"] = [cohort for cohort in cohorts if cohort < upset]
        windows["since-break"] = [cohort for cohort in cohorts if cohort >= present]
    return {name: chosen for name, chosen in windows.items() if name in search.windows}
