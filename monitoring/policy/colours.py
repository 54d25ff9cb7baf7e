"""Colours. Each needs a change that is both significant and material, except the Gini floor."""

from collections.abc import Iterable

from monitoring.results import Figures
from monitoring.settings import Policy
from monitoring.stats.significance import holm

# Gini is materially down when it has lost more than this share of its development value.
MATERIAL_FALL = 0.2


def judge(figures: Figures, policy: Policy) -> Figures:
    """Give each check its `status`, and the month its own.

    Stability checks are one family and outcome checks another, and each gets half of alpha. Protected groups
    are tested among themselves, and do not colour the month.
    """
    stability, ranking, calibration = figures["stability"], figures["discrimination"], figures["calibration"]
    segments, protected = (_every_group(figures[key]) for key in ("segments", "fairness"))
    reads = figures["early_warning"]["reads"] if figures["early_warning"] else []
    priced = (
        [calibration["overall"], *calibration["grades"]] if calibration and calibration["overall"] else []
    )

    characteristics = list(stability["characteristics"].values())
    judge_shifts([stability["score"], *characteristics, *_parts(segments, "stability")], policy)
    stability["status"] = worst([stability["score"]["status"], *_capped(characteristics)])
    _judge_history(stability, policy)

    ranking["significant"] = False
    whole_book = [] if ranking["overlaps_development"] else [ranking]
    early = _parts(reads, "gini", "bad_rate")
    _mark_significant(
        [*whole_book, *priced, *early, *_parts(segments, "discrimination", "calibration")], policy
    )
    ranking["status"] = "red" if _is_below_floor(ranking, policy) else _fall_status(ranking)
    if calibration:
        _judge_calibration(calibration, policy)
    if figures["early_warning"]:
        figures["early_warning"]["status"] = worst([_judge_read(read, policy) for read in reads])

    judge_shifts(_parts(protected, "stability"), policy)
    _mark_significant(_parts(protected, "discrimination", "calibration"), policy)
    for group in segments + protected:
        _judge_group(group, policy)

    checks = {
        "gini": ranking["status"],
        "score": stability["score"]["status"],
        "characteristics": worst(_capped(characteristics)),
        **{
            key: figures[key]["status"] if figures[key] else "grey"
            for key in ("calibration", "early_warning")
        },
        "segments": worst(group["status"] for group in segments),
    }
    status = worst(checks.values())
    if status == "green" and ranking["status"] == "grey":
        status = "grey"
    return (
        {"status": status, "checks": checks}
        | figures
        | {"warnings": figures["warnings"] + _doubts(ranking, policy)}
    )


def worst(statuses: Iterable[str]) -> str:
    """Grey only where nothing could be judged."""
    return max(statuses, key=("grey", "green", "amber", "red").index, default="grey")


def judge_shifts(checks: list[Figures], policy: Policy) -> None:
    _mark_significant(checks, policy)
    for check in checks:
        if check["psi"] is None:
            check["status"] = "grey"
        elif check["significant"] and check["psi"] > policy.psi_amber:
            check["status"] = "red" if check["psi"] > policy.psi_red else "amber"
        else:
            check["status"] = "green"


def judge_pds(calibration: Figures, policy: Policy) -> None:
    """Calibration on its own, outside a month's family of checks."""
    if calibration["overall"]:
        _mark_significant([calibration["overall"], *calibration["grades"]], policy)
    _judge_calibration(calibration, policy)


def _every_group(columns: Figures) -> list[Figures]:
    return [group for groups in columns.values() for group in groups]


def _parts(wholes: list[Figures], *keys: str) -> list[Figures]:
    return [whole[key] for whole in wholes for key in keys if whole[key]]


def _capped(checks: list[Figures]) -> list[str]:
    """A characteristic, a grade or a segment makes the whole at most amber."""
    return ["amber" if check["status"] == "red" else check["status"] for check in checks]


def _mark_significant(family: list[Figures], policy: Policy) -> None:
    p_values = {i: check["p_value"] for i, check in enumerate(family) if check["p_value"] is not None}
    significant = holm(p_values, policy.alpha / 2)
    for i, check in enumerate(family):
        check["significant"] = i in significant


def _judge_history(stability: Figures, policy: Policy) -> None:
    if not (history := stability["history"]):
        return
    rows = [history["score"], *history["characteristics"].values()]
    for month in zip(*rows, strict=True):
        judge_shifts(list(month), policy)
    # This month's column must agree with the month's own colours, whose family includes the segments.
    for row, check in zip(rows, [stability["score"], *stability["characteristics"].values()], strict=True):
        row[-1]["status"] = check["status"]
        row[:] = [{"psi": point["psi"], "status": point["status"]} for point in row]


def _is_below_floor(ranking: Figures, policy: Policy) -> bool:
    return ranking["gini"] is not None and ranking["gini"] < policy.gini_floor


def _fall_status(ranking: Figures) -> str:
    if ranking["gini"] is None:
        return "grey"
    fell = ranking["significant"] and ranking["gini"] < (1 - MATERIAL_FALL) * ranking["development_gini"]
    return "amber" if fell else "green"


def _judge_calibration(calibration: Figures, policy: Policy) -> None:
    overall, grades = calibration["overall"], calibration["grades"]
    for check in [overall, *grades] if overall else []:
        check["status"] = _pd_status(check, policy, is_part=check is not overall)
    calibration["status"] = worst([overall["status"], *_capped(grades)]) if overall else "grey"


def _pd_status(check: Figures, policy: Policy, is_part: bool) -> str:
    """Grades and groups are many, so for them the limit counts only after Holm's correction."""
    if check["p_value"] is None:
        return "grey"
    excess, allowed = check["bad_rate"] - check["mean_pd"], policy.calibration_tolerance * check["mean_pd"]
    if excess > allowed and check["beyond_limit"] and (check["significant"] or not is_part):
        return "red"
    return "amber" if abs(excess) > allowed and check["significant"] else "green"


def _judge_read(read: Figures, policy: Policy) -> str:
    gini, rate = read["gini"], read["bad_rate"]
    gini["status"] = "grey" if gini["p_value"] is None else _fall_status(gini)
    rose = (
        rate["significant"]
        and rate["bad_rate"] > (1 + policy.calibration_tolerance) * rate["development_bad_rate"]
    )
    rate["status"] = "grey" if rate["p_value"] is None else "amber" if rose else "green"
    read["status"] = worst([gini["status"], rate["status"]])
    return read["status"]


def _judge_group(group: Figures, policy: Policy) -> None:
    """A group's Gini is noisy, so even the floor acts on it only where the fall is significant."""
    ranking = group["discrimination"]
    ranking["status"] = (
        "amber" if ranking["significant"] and _is_below_floor(ranking, policy) else _fall_status(ranking)
    )
    if group["calibration"]:
        group["calibration"]["status"] = _pd_status(group["calibration"], policy, is_part=True)
    checks = _parts([group], "stability", "discrimination", "calibration")
    for check, capped in zip(checks, _capped(checks), strict=True):
        check["status"] = capped
    status = worst(check["status"] for check in checks)
    group["status"] = "grey" if status == "green" and ranking["status"] == "grey" else status


def _doubts(ranking: Figures, policy: Policy) -> list[str]:
    """A warning where the unknown outcomes could take Gini across the floor or out of its interval."""
    if not ranking["gini_if_unknown"]:
        return []
    could_move = any(
        (gini < policy.gini_floor) != (ranking["gini"] < policy.gini_floor)
        or not ranking["gini_low"] <= gini <= ranking["gini_high"]
        for gini in ranking["gini_if_unknown"].values()
    )
    sentence = (
        f"Unknown outcomes ({ranking['unknown']:,}) could move the result: Gini would be "
        f"{ranking['gini_if_unknown']['bad']:.2%} if all were bad, and "
        f"{ranking['gini_if_unknown']['good']:.2%} if all were good."
    )
    return [sentence] if could_move else []
