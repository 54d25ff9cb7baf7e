"""The Rating migration section: its findings in words, and the matrix as it is drawn."""

import math

from monitoring.rendering import wording as w
from monitoring.reports.terms import terms
from monitoring.results import Figures

# More do not fit across a phone, so neighbours are drawn together.
MAX_GRADES = 20
MAX_NAMED = 4


def sentence(result: Figures) -> str:
    found, said = result["migration"], terms(result)
    if found["reason"]:
        return f"Rating migration cannot be measured. {w.sentence(found['reason'])}"
    moves, totals, since = found["moves"], found["totals"], w.month(found["months"][0])
    if moves["reason"]:
        text = f"No {said.account} went from a grade in {since} to a grade now."
    else:
        text = (
            f"Since {since}, {w.share(moves['down'])} of the {w.count(moves['accounts'], said.account)} still "
            f"graded moved to a riskier grade, {w.share(moves['up'])} to a safer one, and "
            f"{w.share(moves['unchanged'])} did not move."
        )
    return (
        f"{text} Apart from these, {_some(totals['defaulted'])} defaulted and {_some(totals['left'])} left."
    )


def _some(number: int) -> str:
    return w.count(number) if number else "none"


def bandwidth_note(bandwidth: Figures, of: str) -> str:
    return w.sentence(bandwidth["reason"]).rstrip(".") or f"How far {of} go"


def tests_sentence(result: Figures) -> str:
    found = result["migration"]
    made = [test for test in found["tests"] if not test["reason"]]
    if not made:
        return "There are too few moves for the ECB's z-tests."
    odd = sorted((test for test in made if test["significant"]), key=lambda test: test["z"])
    tests = f"Of {w.count(len(made), 'z-test')}"
    if not odd:
        return f"{tests}, none finds a move significantly commoner than the move that is one grade shorter."
    number = {grade: n for n, grade in enumerate(found["grades"], 1)}
    named = w.listed(
        [f"from grade {number[test['from']]} to {number[test['to']]}" for test in odd], MAX_NAMED
    )
    return (
        f"{tests}, {len(odd):,} {'finds' if len(odd) == 1 else 'find'} a move significantly commoner than the "
        f"move that is one grade shorter: {named}. A wide grade beside a narrow one can cause this."
    )


def by_grade(found: Figures) -> list[Figures]:
    """Each grade's `number`, and the shares of it that went each way; None for a grade that was empty."""
    size, rows = len(found["grades"]), []
    for place, row in enumerate(found["rows"][:size]):
        ways = {
            "up": slice(place),
            "unchanged": slice(place, place + 1),
            "down": slice(place + 1, size),
            "not_scored": slice(size, size + 1),
            "defaulted": slice(size + 1, size + 2),
            "left": slice(size + 2, None),
        }
        shares = {way: sum(row["shares"][part]) if row["shares"] else None for way, part in ways.items()}
        rows.append({"number": place + 1, "grade": row["grade"], "accounts": row["accounts"], **shares})
    return rows


def matrix(found: Figures) -> Figures:
    """The `columns` and `rows` to draw, each with a `name` and a `short` one, and the rows' `cells`."""
    size = len(found["grades"])
    step = math.ceil(size / MAX_GRADES)
    grades = [_grades(range(first, min(first + step, size))) for first in range(0, size, step)]

    def other(name: str, place: int) -> Figures:
        return {"name": name, "short": name[0], "places": [place], "is_grade": False}

    unscored = [other("Not scored", size)]
    has_unscored = found["rows"][size]["accounts"] or any(row["counts"][size] for row in found["rows"])
    shared = grades + (unscored if has_unscored else [])
    columns = [*shared, other("Defaulted", size + 1), other("Left", size + 2)]
    rows = []
    for row in (*shared, other("Entered", size + 1)):
        lines = [found["rows"][place] for place in row["places"]]
        weights = [sum(line["weights"][n] for line in lines for n in each["places"]) for each in columns]
        cells = [
            _cell(weight / sum(weights) if weight else 0, row, column)
            for weight, column in zip(weights, columns, strict=True)
        ]
        rows.append(row | {"accounts": sum(line["accounts"] for line in lines), "cells": cells})
    return {"columns": columns, "rows": rows, "step": step, "has_unscored": bool(has_unscored)}


def _grades(places: range) -> Figures:
    first, last = places[0] + 1, places[-1] + 1
    name = str(first) if first == last else f"{first} to {last}"
    return {"name": name, "short": str(first), "places": list(places), "is_grade": True}


def _cell(share: float, row: Figures, column: Figures) -> Figures:
    return {
        "text": "·" if not share else "<1" if share <= 0.005 else f"{100 * share:.0f}",
        "depth": round(0.7 * share**0.6, 2),
        "stayed": row["is_grade"] and row is column,
    }
