"""A result laid out as flat tables, in the order of the pack."""

import json
from collections.abc import Iterator
from typing import Any

from monitoring.reports.data import without_values
from monitoring.reports.terms import terms
from monitoring.reports.verdict import verdict
from monitoring.reports.workbook_behaviour import behaviour_tables, migration_tables
from monitoring.reports.workbook_columns import INDEX, PERCENT, Column, Table
from monitoring.reports.workbook_refresh import refresh_tables
from monitoring.reports.workbook_rows import CALIBRATION, GINI, JUDGED, part_of, rows_of, span, spanned
from monitoring.reports.workbook_strategy import strategy_tables
from monitoring.results import Figures


def tables(result: Figures) -> list[Table]:
    """The summary comes first."""
    parts = (_summary, _data, behaviour_tables, _stability, _discrimination, _calibration, migration_tables)
    later = (_early_warning, _groups, refresh_tables, strategy_tables, _provenance)
    return [table for part in (*parts, *later) for table in part(result)]


def _why(figures: Any, otherwise: str = "Nothing to show.") -> str:
    return part_of(figures, "reason") or otherwise


def _summary(result: Figures) -> Iterator[Table]:
    said = verdict(result)
    lines = [
        ("Verdict", result["status"], said.headline),
        ("Why", None, said.summary),
        ("Action", None, said.action),
        *(("Finding", finding.status, finding.text) for finding in said.findings),
        *(("Warning", None, without_values(warning)) for warning in result["warnings"]),
    ]
    rows = [{"item": item, "status": status, "detail": detail} for item, status, detail in lines]
    yield Table("Summary", said.headline, "item status detail", rows)
    rows = [{"check": check, "status": status} for check, status in result.get("checks", {}).items()]
    yield Table("Checks", "The colours that the verdict is the worst of", "check status", rows)
    if restated := result.get("restatement"):
        now = result["discrimination"] | {"status": result["status"], "psi": _score(result).get("psi")}
        rows = [restated["first_reported"] | {"revision": 1}, now | {"revision": restated["revision"]}]
        keys = "revision status psi accounts bads gini ks"
        yield Table("Restatement", "The month as first reported, and now", keys, rows)


def _score(result: Figures) -> Figures:
    return result["stability"]["score"] or {}


def _data(result: Figures) -> Iterator[Table]:
    if not (data := result.get("data")):
        return
    arrived = [data | {"assumed": "\n".join(map(without_values, data["assumed"]))}]
    checks = [each | {"detail": without_values(each.get("detail") or "")} for each in data["checks"]]
    yield Table("Data", "The file that stands for the month", "file history rows set_aside assumed", arrived)
    yield Table("Gate checks", "The gate's results", "check action passed month rows detail", checks)
    keys = "cohort accounts state matures bads unknown left_early"
    yield Table("Cohorts", "Which cohorts are mature", keys, rows_of(data, "cohorts"))


def _stability(result: Figures) -> Iterator[Table]:
    stability = result["stability"]
    # The kind tells the score from a characteristic that is called "score".
    score: Figures = {"name": "Score", "kind": "score"}
    checks: list[Figures] = [each | score for each in rows_of(stability, "score")]
    checks += [each | _named(name) for name, each in stability["characteristics"].items()]
    keys = (
        f"name kind psi critical_psi chi_square degrees_of_freedom {JUDGED} in_model unmatched points_shift"
    )
    yield Table("Stability", "The score and each characteristic against development", keys, checks)

    whole = [stability | (part_of(stability, "distribution") or {})]
    keys = (
        "cohorts accounts development_cohorts development_accounts mean_score development_mean_score ks "
        "critical_ks ks_p_value chi_square degrees_of_freedom critical_chi_square p_value"
    )
    whole = spanned(whole, "cohorts", "development_cohorts")
    yield Table("Score distribution", "The score then and now", keys, whole)

    bins = [row | {"name": each["name"], "kind": each["kind"]} for each in checks for row in each["bins"]]
    keys = "name kind bin development_accounts accounts development_share share psi empty new points"
    yield Table("Bins", "Each bin then and now", keys, bins, _why(_score(result)))

    if history := stability.get("history"):
        series = [(score, history["score"] or [])]
        series += [(_named(name), each) for name, each in history["characteristics"].items()]
        for key, sheet, title in (("psi", "PSI by month", "PSI"), ("status", "Status by month", "Status")):
            months = [Column(f"{month} {key}", month, INDEX) for month in history["months"]]
            rows = [name | _across(months, [month[key] for month in each]) for name, each in series]
            yield Table(
                sheet, f"{title} in each month, against today's baseline", "name kind", rows, more=months
            )


def _named(name: str) -> Figures:
    return {"name": name, "kind": "characteristic"}


def _across(columns: list[Column], values: list[Any]) -> Figures:
    return {column.key: value for column, value in zip(columns, values, strict=False)}


def _discrimination(result: Figures) -> Iterator[Table]:
    ranking = result["discrimination"]
    why, bounds = _why(ranking), ranking.get("gini_if_unknown") or {}
    whole = ranking | {f"gini_if_{outcome}": gini for outcome, gini in bounds.items()}
    keys = (
        f"cohorts accounts bads {GINI} floor development_gini auc ks ks_reading {JUDGED} ecb_p_value "
        "left_early unknown not_scored gini_if_bad gini_if_good"
    )
    yield Table("Discrimination", "How well the score ranks risk", keys, spanned([whole], "cohorts"))
    if result["month"]:
        keys, rows = (
            f"month champion cohorts accounts bads {GINI} reason",
            spanned(ranking["trend"], "cohorts"),
        )
        yield Table("Gini trend", "Gini at each month", keys, rows, why)
        keys = f"cohort accounts bads {GINI} reason"
        yield Table("Gini by cohort", "Gini of each mature cohort", keys, rows_of(ranking, "by_cohort"), why)
    keys = "band accounts bads bad_rate development_bad_rate reversal reversal_significant"
    yield Table("Bad rate by band", "Bad rate by band, riskiest first", keys, rows_of(ranking, "bands"), why)
    rows = [
        {"characteristic": name, "reading": each["reading"]}
        | {"development_iv": each["development"], "current_iv": each["now"], "kept_iv": each["kept"]}
        for name, each in (ranking.get("information_value") or {}).items()
    ]
    keys = "characteristic development_iv current_iv kept_iv reading"
    yield Table("Information value", "Information value then and now", keys, rows, why)
    for curve, across in (("roc", "goods_share"), ("cap", "accounts_share")):
        rows = [{across: x, "bads_share": y} for x, y in ranking.get(curve) or []]
        yield Table(
            curve.upper(), f"The {curve.upper()} curve, riskiest first", f"{across} bads_share", rows, why
        )


def _calibration(result: Figures) -> Iterator[Table]:
    if calibration := result.get("calibration"):
        why = _why(calibration)
        test = {
            f"hosmer_lemeshow_{key}": value for key, value in (calibration["hosmer_lemeshow"] or {}).items()
        }
        shared = {"cohorts": span(calibration["cohorts"]), "pd_months": calibration["months"]}
        rows = [
            each | shared | test | {"brier": calibration["brier"]} for each in rows_of(calibration, "overall")
        ]
        keys = f"cohorts pd_months {CALIBRATION} brier {' '.join(test)}"
        yield Table("Calibration", "Bad rate against PD, overall", keys, rows, why)
        title, grades = "Bad rate against PD by grade, riskiest first", rows_of(calibration, "grades")
        yield Table("Calibration by grade", title, f"grade {CALIBRATION}", grades, why)
    keys = "grades herfindahl development_herfindahl p_value largest_grade largest_share reason"
    yield Table("Concentration", "Concentration in grades", keys, rows_of(result, "concentration"))


def _early_warning(result: Figures) -> Iterator[Table]:
    if not (early := result.get("early_warning")):
        return
    reads = spanned(early["reads"], "cohorts")
    for key, sheet, keys in (
        ("gini", "Early Gini", f"{GINI} development_gini"),
        ("bad_rate", "Early bad rate", "bad_rate development_bad_rate"),
    ):
        rows = [read | {key: None} | (read[key] or {}) for read in reads]
        keys = f"months_on_book cohorts accounts bads {keys} {JUDGED}"
        yield Table(sheet, f"{sheet}, before the window closes", keys, rows)
    rows = [
        {"expected_gini": each["now"], "development_expected_gini": each["development"]}
        for each in rows_of(early, "expected_gini")
    ]
    title = "The Gini that each mix of PDs would give if the PDs were right"
    yield Table("Expected Gini", title, "expected_gini development_expected_gini", rows)

    curves = rows_of(early, "vintage", "cohorts")
    if development := part_of(early, "vintage", "development"):
        curves = [{"cohort": "Development", "bad_rates": development}, *curves]
    oldest = max((len(each["bad_rates"]) for each in curves), default=0)
    ages = [Column(f"age {age}", f"Month {age}", PERCENT) for age in range(oldest)]
    rows = [each | _across(ages, each["bad_rates"]) for each in curves]
    title = f"Cumulative bad rate by {terms(result).months_on_book}"
    yield Table("Vintage", title, "cohort accounts", rows, more=ages)

    rolls = early["roll_rates"]
    rows = [
        {"months": span(rolls["months"]), "from_bucket": row["bucket"], "to_bucket": bucket}
        | {"from_accounts": row["accounts"], "accounts": count, "share": share}
        for row in rows_of(rolls, "rows")
        for bucket, count, share in zip(rolls["buckets"], row["counts"], row["shares"], strict=True)
    ]
    keys = "months from_bucket from_accounts to_bucket accounts share"
    title = "Moves between arrears buckets in a month"
    yield Table("Roll rates", title, keys, rows, _why(rolls), counts_loans=True)


def _groups(result: Figures) -> Iterator[Table]:
    checks = {
        "stability": f"accounts share development_share mean_score development_mean_score psi {JUDGED}",
        "discrimination": f"accounts bads {GINI} development_gini against {JUDGED}",
        "calibration": CALIBRATION,
    }
    for section, label in (("segments", "Segment"), ("fairness", "Fairness")):
        if not result.get(section):
            continue
        for check, keys in checks.items():
            rows = [
                (group[check] or {})
                | {"column": column, "group": group["group"], "group_status": group["status"]}
                for column, groups in result[section].items()
                for group in groups
            ]
            title = (
                f"{check.capitalize()} in each {'segment' if section == 'segments' else 'protected group'}"
            )
            yield Table(f"{label} {check}", title, f"column group {keys} group_status", rows)


def _provenance(result: Figures) -> Iterator[Table]:
    made = result["provenance"]
    files = [each | {"months": span(each["months"])} for each in made["files"]]
    yield Table("Files", "The input files", "name months sha256", files)
    versions = {"scorewatch": made["version"], "model": made["model"]}
    yield Table("Versions", "The product and the model", "item value", list(_items(versions)))
    yield Table("Settings", "The settings in force", "item value", list(_items(made["settings"])))


def _items(values: Figures, prefix: str = "") -> Iterator[Figures]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _items(value, f"{prefix}{key}.")
        else:
            shown = json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value
            yield {"item": prefix + key, "value": shown}
