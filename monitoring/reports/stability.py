"""The Stability section: the heat map and the points shift."""

from markupsafe import Markup

from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, row_chart, row_plot
from monitoring.reports.findings import MAX_NAMED
from monitoring.reports.selection import ALARMS, ranked_characteristics
from monitoring.results import Figures

MAX_SHIFTS = 15


def heat_rows(result: Figures) -> list[Figures]:
    """The score, then each characteristic, with a `psi` and a `status` a month. Past alarms come early."""
    history = result["stability"]["history"]
    if not history or len(history["months"]) < 2:
        return []
    rows = [
        _row(each["name"], history["characteristics"][each["name"]])
        for each in ranked_characteristics(result)
    ]
    rows.sort(key=lambda row: not set(row["status"]) & set(ALARMS))
    rows = [_row("The score", history["score"]), *rows]
    return rows if any(psi is not None for row in rows for psi in row["psi"]) else []


def _row(name: str, points: list[Figures]) -> Figures:
    return {"name": name} | {key: [point[key] for point in points] for key in ("psi", "status")}


def history_sentence(result: Figures) -> str:
    """Since when each of this month's shifts has lasted."""
    months = result["stability"]["history"]["months"]
    starts: dict[int, list[str]] = {}
    rows = heat_rows(result)
    for row in rows:
        if row["status"][-1] in ALARMS:
            calm = [position for position, status in enumerate(row["status"]) if status not in ALARMS]
            name = "the score" if row is rows[0] else w.one_line(row["name"], 60)
            starts.setdefault(max(calm, default=-1) + 1, []).append(name)
    if not starts:
        earlier = any(status in ALARMS for row in rows for status in row["status"])
        return (
            "No earlier shift has lasted to this month."
            if earlier
            else "None of these months is amber or red."
        )
    parts = []
    for start, names in sorted(starts.items()):
        when = f"since {w.month(months[start])}" if start else f"in each of the last {len(months)} months"
        parts.append(
            f"Amber or red {'this month' if start == len(months) - 1 else when}: {w.listed(names, MAX_NAMED)}."
        )
    return " ".join(parts)


def points_shifts(result: Figures) -> list[Figures]:
    """Each `name` and `points`, the largest first, with the smallest added up in one last row."""
    shifts = [
        {"name": name, "points": each["points_shift"]}
        for name, each in result["stability"]["characteristics"].items()
        if each["points_shift"] is not None and each["in_model"]
    ]
    shifts.sort(key=lambda each: (-abs(each["points"]), each["name"]))
    if len(shifts) <= MAX_SHIFTS:
        return shifts
    small = shifts[MAX_SHIFTS - 1 :]
    rest = {"name": f"{len(small):,} others", "points": sum(each["points"] for each in small)}
    return [*shifts[: MAX_SHIFTS - 1], rest]


def points_sentence(result: Figures) -> str:
    shifts = points_shifts(result)
    total, largest = sum(each["points"] for each in shifts), shifts[0]
    change = f"has {'fallen' if total < 0 else 'risen'} by {w.decimal(abs(total), places=1)} points"
    return (
        f"The mean score {change if round(total, 1) else 'has not moved'} since development. "
        f"The largest shift is {w.signed(largest['points'])} points, in {w.one_line(largest['name'], 60)}."
    )


def points_chart(shifts: list[Figures]) -> Markup:
    x = Axis.covering((each["points"] for each in shifts), "g")
    rows = []
    for each in shifts:
        plot = row_plot(x)
        plot.segment((0, 0.5), (each["points"], 0.5), "bar thick plain")
        rows.append((w.one_line(each["name"], 48), plot, w.signed(each["points"])))
    return row_chart(x, rows, "Each characteristic's part in the change in mean score, in points.")
