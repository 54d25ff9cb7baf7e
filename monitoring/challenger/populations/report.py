from collections.abc import Iterator

from monitoring.challenger.populations.result import Answer, ModelOnPopulation, Population, Populations
from monitoring.challenger.result import Refresh
from monitoring.checks.findings import ReportContext
from monitoring.rendering import wording as w
from monitoring.rendering.tables import INDEX, PERCENT, Column, Table, cells
from monitoring.settings import Policy

ANSWERS: dict[Answer | None, str] = {"yes": "Yes", "no": "No", "unproven": "Unproven", None: "Not judged"}
RIVALS = {
    "champion": "the champion",
    "challenger": "the whole-book challenger",
    "refitted": "one fitted on the whole book",
}


def model_name(cell: ModelOnPopulation, refresh: Refresh, context: ReportContext) -> str:
    if cell.fitted_on is not None:
        return f"Fitted on {w.group_name(cell.fitted_on)}"
    if cell.model == "refitted":
        return "Fitted on the whole book"
    return f"Champion {context.champion}" if cell.model == "champion" else f"Challenger {refresh.challenger}"


def with_an_auc(listed: list[Population]) -> list[Population]:
    return [each for each in listed if any(cell.auc is not None for cell in each.models)]


def with_a_loss(listed: list[Population]) -> list[Population]:
    return [each for each in listed if any(cell.loss is not None for cell in each.models)]


def loss(value: float | None, policy: Policy) -> str:
    """In points of Gini. A plus sign would read as a gain."""
    return w.gain(value, policy.min_gain).lstrip("+")


def sentence(found: Populations) -> str:
    named: dict[Answer | None, list[str]] = {answer: [] for answer in ANSWERS}
    for column, listed in found.columns.items():
        for each in listed:
            named[each.answer].append(f"{w.one_line(column, 40)} = {w.group_name(each.population)}")
    if not any(named[answer] for answer in ANSWERS if answer):
        return "No population could be tested for whether it needs its own scorecard."
    if named["yes"]:
        said = [f"A scorecard of its own would rank materially better for {w.listed(named['yes'], 5)}."]
    else:
        said = ["No population is shown to need its own scorecard."]
    rest: dict[Answer | None, str] = {
        "no": "A whole-book model is enough for {}.",
        "unproven": "The evidence leaves it open for {}.",
        None: "There was no test for {}.",
    }
    said += [text.format(w.count(len(named[key]), "population")) for key, text in rest.items() if named[key]]
    return " ".join(said)


def answer(population: Population, policy: Policy) -> str:
    """Do we need our own scorecard here?"""
    if not (population.answer and population.against):
        return f"Not judged: {w.one_line(population.reason or '', 400).rstrip('.')}."
    champion, rival = population.by_role["champion"], population.by_role[population.against]
    gain, low, high = (
        w.gain(each, policy.min_gain) for each in (rival.loss, rival.loss_low, rival.loss_high)
    )
    found = f"a local model's gain over {RIVALS[rival.model]} is {gain} points of Gini ({low} to {high})"
    material = f"{w.exact(policy.min_gain, 2)} points"
    if rival is champion and population.answer == "unproven":
        return f"Unproven: {found}. It beats a new whole-book model, but is not shown to beat the one in use."
    said = {
        "yes": f"Yes: {found}, which is significant and material.",
        "no": f"No: {found}, so a gain of {material} is ruled out with this much data.",
        "unproven": f"Unproven: {found}, which neither proves nor rules out a gain of {material}.",
    }[population.answer]
    if rival is not champion and champion.loses and population.answer != "yes":
        said += (
            f" The champion does lose {loss(champion.loss, policy)} points here, "
            "but that alone argues for a new model, not for a local one."
        )
    return said


def imports_sentence(listed: list[Population], policy: Policy) -> str:
    """What is lost by using one population's model on another."""
    tested = [
        (cell.loss, cell.loses, cell.fitted_on, each.population)
        for each in listed
        for cell in each.models
        if cell.fitted_on is not None and cell.loss is not None
    ]
    if not tested:
        return "No population's model could be tested against another's."
    losing = [(size, fitted_on, used_on) for size, loses, fitted_on, used_on in tested if loses]
    said = (
        "A model imported from another population loses significantly and materially in "
        f"{len(losing) or 'none'} of {w.count(len(tested), 'test')}."
    )
    if not losing:
        return said
    size, fitted_on, used_on = max(losing, key=lambda each: each[0])
    return (
        f"{said} The largest loss is {loss(size, policy)} points of "
        f"Gini, by the {w.group_name(fitted_on)} model on {w.group_name(used_on)}."
    )


def tables(refresh: Refresh, context: ReportContext) -> Iterator[Table]:
    columns = refresh.populations.columns if refresh.populations else {}
    if not (listed := [(column, each) for column, every in columns.items() for each in every]):
        return
    keys = "column population accounts bads training_accounts training_bads answer status finding"
    rows = [cells(each, column=column, finding=answer(each, context.policy)) for column, each in listed]
    yield Table("Populations", "Do we need our own scorecard here?", keys, rows)
    rows = [
        cells(cell, column=column, population=each.population)
        for column, each in listed
        for cell in each.models
    ]
    keys = "column population model fitted_on accounts bads p_value significant loses reason"
    figures = [
        Column(key + end, heading + words, number_format)
        for key, heading, number_format in (("auc", "AUC", INDEX), ("loss", "Gini lost", PERCENT))
        for end, words in (("", ""), ("_low", " low (95%)"), ("_high", " high (95%)"))
    ]
    title = "Every model on every population, and the Gini that it loses to the local model"
    yield Table("Cross-population", title, keys, rows, more=figures)
