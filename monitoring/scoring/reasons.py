"""Reasons: the characteristics on which an account lost most points, against the best that it could have had."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitoring.models.scorecard.model import Characteristic, rounded_scores, rounded_sql
from monitoring.models.sql import ColumnSql, case, new_line
from monitoring.warehouse.sqltext import literal, quote


@dataclass(frozen=True)
class Reason:
    """The characteristics that share some wording, each with its best reachable points."""

    wording: str
    parts: list[tuple[Characteristic, float]]

    @property
    def column(self) -> str:
        return quote(f"points_lost_{self.parts[0][0].name}")

    def lost(self, rows: Any) -> Any:
        return rounded_scores(
            np.sum(
                [np.maximum(best - each.points_for(rows[each.name]), 0) for each, best in self.parts], axis=0
            )
        )

    def lost_sql(self, column: ColumnSql) -> str:
        terms = [f"GREATEST({literal(best)} - {each.points_sql(column, 2)}, 0)" for each, best in self.parts]
        return rounded_sql(" + ".join(terms), (each for each, _ in self.parts))


def reasons_of(
    points_table: Sequence[Characteristic],
    wording: Mapping[str, str],
    special: Mapping[str, Sequence[float]],
    reachable: Mapping[str, Sequence[float]],
) -> list[Reason]:
    """A characteristic with no `wording` goes by its name. `special` holds any declared special codes,
    and `reachable` those that an applicant can reach.
    """
    parts: dict[str, list[tuple[Characteristic, float]]] = {}
    for each in points_table:
        best = each.points_among(each.reachable(special.get(each.name, ())))[1]
        if each.numeric and (codes := reachable.get(each.name)):
            best = max(best, *each.points_for(np.array(codes, dtype=float)).tolist())
        parts.setdefault(wording.get(each.name, each.name), []).append((each, best))
    return [Reason(*each) for each in parts.items()]


def reason_codes(reasons: Sequence[Reason], rows: Any, limit: int) -> list[list[str]]:
    """For each row, the wording of up to `limit` reasons that cost it points, costliest first."""
    lost = np.column_stack([each.lost(rows) for each in reasons])
    order = np.argsort(-lost, axis=1, kind="stable")[:, :limit]
    counts = (lost > 0).sum(axis=1).tolist()
    return [
        [reasons[i].wording for i in row[:count]] for row, count in zip(order.tolist(), counts, strict=True)
    ]


def reason_sql(reasons: Sequence[Reason], place: int) -> str:
    """The same for one `place` from zero, from each reason's column of points lost. The earlier wins a tie."""
    whens = []
    for i, own in enumerate(reasons):
        ahead = [
            f"CASE WHEN {each.column} {'>=' if j < i else '>'} {own.column} THEN 1 ELSE 0 END"
            for j, each in enumerate(reasons)
            if j != i
        ]
        rank = f"{new_line(4)}+ ".join(ahead) or "0"
        whens.append((f"{own.column} > 0 AND {place} ={new_line(4)}{rank}", literal(own.wording)))
    return case(whens, "NULL", 1)
