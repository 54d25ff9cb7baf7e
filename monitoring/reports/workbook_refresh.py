"""The workbook's tables on a challenger: the refresh, and its months in shadow."""

from collections.abc import Iterator

from monitoring.reports import populations
from monitoring.reports.terms import Terms, terms
from monitoring.reports.workbook_columns import INDEX, PERCENT, Column, Table
from monitoring.reports.workbook_rows import CALIBRATION, rows_of, spanned
from monitoring.results import Figures

PAIRED = (
    "accounts bads champion_gini champion_gini_low champion_gini_high challenger_gini challenger_gini_low "
    "challenger_gini_high gain gain_low gain_high p_value champion_ks challenger_ks"
)
PART = "accounts bads champion_gini challenger_gini gain gain_low gain_high"


def refresh_tables(result: Figures) -> Iterator[Table]:
    if shadow := result.get("shadow"):
        keys, rows = f"challenger cohorts psi {PAIRED} reason", spanned([shadow], "cohorts")
        yield Table("Shadow", "An undecided challenger beside the champion", keys, rows)
    if refresh := result["refresh"]:
        yield from _test(refresh)
        yield from _parts(refresh, terms(result))
        yield from _populations(result)
        yield from _models(refresh)


def _test(refresh: Figures) -> Iterator[Table]:
    keys = (
        "challenger family window recommendation recalibrated reason training training_accounts training_bads "
        f"validation holdout {PAIRED}"
    )
    rows = spanned([refresh], "training", "validation", "holdout")
    yield Table("Refresh", "The challenger against the champion", keys, rows)
    rows = [
        {"model": role, "goods_share": goods, "bads_share": bads}
        for role in ("champion", "challenger")
        for goods, bads in refresh["roc"][role]
    ]
    yield Table("Hold-out ROC", "Both ROC curves, riskiest first", "model goods_share bads_share", rows)
    rows = [
        {"model": role, "grade": "All grades"} | each
        for role in ("champion", "challenger", "recalibrated")
        for key in ("overall", "grades")
        for each in rows_of(refresh, "calibration", role, key)
    ]
    title = "Each model's PDs against the hold-out's bad rates"
    yield Table("Hold-out calibration", title, f"model grade {CALIBRATION}", rows)


def _parts(refresh: Figures, words: Terms) -> Iterator[Table]:
    rows = rows_of(refresh, "by_cohort")
    yield Table("Hold-out by cohort", "Both models in each cohort", f"cohort {PART} reason", rows)
    for key, noun in (("segments", "segment"), ("fairness", "protected group")):
        if columns := refresh.get(key):
            rows = [group | {"column": column} for column, groups in columns.items() for group in groups]
            keys = f"column group {PART} bad_rate champion_mean_pd challenger_mean_pd reason"
            yield Table(f"Hold-out by {noun}", f"Both models in each {noun}", keys, rows)
    rows = [
        {"champion_grade": old, "challenger_grade": new, "accounts": count, "share": share}
        for moves in rows_of(refresh, "grade_moves")
        for old, counts, shares in zip(moves["champion"], moves["accounts"], moves["shares"], strict=True)
        for new, count, share in zip(moves["challenger"], counts, shares, strict=True)
    ]
    keys = "champion_grade challenger_grade accounts share"
    yield Table("Grade moves", f"The hold-out's {words.accounts} by both models' grades", keys, rows)


def _populations(result: Figures) -> Iterator[Table]:
    listed: list[Figures] = [
        each | {"column": column, "finding": populations.answer(result, each)}
        for column, every in populations.columns(result).items()
        for each in every
    ]
    if not listed:
        return
    keys = "column population accounts bads training_accounts training_bads answer status finding"
    yield Table("Populations", "Do we need our own scorecard here?", keys, listed)
    rows = [each | cell for each in listed for cell in each["models"]]
    keys = "column population model fitted_on accounts bads p_value significant loses reason"
    figures = [
        Column(key + end, heading + words, number_format)
        for key, heading, number_format in (("auc", "AUC", INDEX), ("loss", "Gini lost", PERCENT))
        for end, words in (("", ""), ("_low", " low (95%)"), ("_high", " high (95%)"))
    ]
    title = "Every model on every population, and the Gini that it loses to the local model"
    yield Table("Cross-population", title, keys, rows, more=figures)


def _models(refresh: Figures) -> Iterator[Table]:
    for role, key in (("champion", "champion_scorecard"), ("challenger", "scorecard")):
        sheet, rows = f"{role.capitalize()} scorecard", rows_of(refresh, key)
        yield Table(
            sheet, f"The {role}'s points", "characteristic bin points", rows, "It has no table of points."
        )
    keys = "family window training accounts bads training_gini validation_gini holdout_gini chosen reason"
    title = "Every candidate; only the chosen one was tested"
    yield Table("Candidates", title, keys, spanned(rows_of(refresh, "candidates"), "training"))
    title = "Changes in what the characteristics mean"
    yield Table("Breaks", title, "cohort p_value", rows_of(refresh, "breaks"), "No break was detected.")
