from collections.abc import Iterator

from monitoring.challenger.result import Refresh
from monitoring.rendering import wording as w
from monitoring.rendering.tables import Table, cells, span_cell
from monitoring.settings import Policy
from monitoring.settings.modelling import BENCHMARK
from monitoring.terms import Terms


def sentence(refresh: Refresh, terms: Terms) -> str:
    listed = [each for each in refresh.candidates if each.chosen or each.family != BENCHMARK]
    fitted = sum(not each.reason for each in listed)
    return (
        f"Of {w.count(len(listed), 'candidate')}, {fitted} could be fitted. The {refresh.family} on the "
        f"{refresh.window} window was chosen on {terms.accounts} {terms.opened} {w.period(refresh.validation)}, "
        "before the hold-out was looked at. It alone was tested."
    )


def breaks_sentence(refresh: Refresh, were_sought: bool, policy: Policy) -> str:
    if not were_sought:
        return "Breaks were not looked for: refresh.detect_breaks is off."
    if not refresh.breaks:
        return "No break was detected in what the characteristics mean."
    found = [
        f"{w.month(each.cohort)} (p-value {w.p_value(each.p_value, policy.alpha)})" for each in refresh.breaks
    ]
    return f"What the characteristics mean changed at about the cohort of {w.listed(found, 12)}."


def benchmark_sentence(refresh: Refresh) -> str:
    found = [each for each in refresh.candidates if each.family == BENCHMARK and not each.chosen]
    if not found:
        return "Gradient boosting was not fitted as a benchmark."
    if (gini := found[0].holdout_gini) is None:
        return f"Gradient boosting gave no figure. {w.sentence(found[0].reason)}".strip()
    return (
        f"Gradient boosting on the same window has a hold-out Gini of {w.percent(gini)}, "
        f"{w.gain(gini - refresh.challenger_gini)} points against the challenger. It shows what a more "
        "flexible model finds in the same data. The difference is not tested."
    )


def counting_note(refresh: Refresh, terms: Terms) -> str:
    if not terms.repeats:
        return ""
    counts = f"A fit counts {terms.an_account} once for each month of scoring, and so do the bads here."
    if all(each.counted_once for each in refresh.candidates):
        return f"{counts} Every Gini counts {terms.an_account} once, as the model document does."
    return (
        f"{counts} The training Gini is of all those {terms.observation}s, so it differs from the model "
        f"document's Gini in sample, which counts {terms.an_account} once."
    )


def tables(refresh: Refresh, terms: Terms) -> Iterator[Table]:
    keys = "family window training accounts bads training_gini validation_gini holdout_gini chosen reason"
    rows = [cells(each, training=span_cell(each.training)) for each in refresh.candidates]
    title = f"Every candidate; only the chosen one was tested. {counting_note(refresh, terms)}".rstrip(". ")
    yield Table("Candidates", title, keys, rows, per_cohort="accounts")
    title, rows = "Changes in what the characteristics mean", list(map(cells, refresh.breaks))
    yield Table("Breaks", title, "cohort p_value", rows, "No break was detected.")
