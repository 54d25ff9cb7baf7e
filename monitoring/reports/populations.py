"""The cross-population table's answers in words."""

from monitoring.rendering import wording as w
from monitoring.reports.findings import policy
from monitoring.reports.outcome_findings import shortened
from monitoring.results import Figures

ANSWERS = {"yes": "Yes", "no": "No", "unproven": "Unproven", None: "Not judged"}
RIVALS = {
    "champion": "the champion",
    "challenger": "the whole-book challenger",
    "refitted": "one fitted on the whole book",
}


def columns(result: Figures) -> dict[str, list[Figures]]:
    """Empty for a result without populations, or stored before they were measured."""
    found = (result["refresh"] or {}).get("populations")
    return found["columns"] if found else {}


def name(label: str) -> str:
    return shortened(w.bin_name(label), 40)


def model_name(result: Figures, cell: Figures) -> str:
    if cell["model"] == "local":
        return f"Fitted on {name(cell['fitted_on'])}"
    if cell["model"] == "refitted":
        return "Fitted on the whole book"
    version = result["champion"] if cell["model"] == "champion" else result["refresh"]["challenger"]
    return f"{cell['model'].capitalize()} {version}"


def having(listed: list[Figures], key: str) -> list[Figures]:
    """The populations in which some model has this figure."""
    return [each for each in listed if any(cell[key] is not None for cell in each["models"])]


def loss(result: Figures, value: float) -> str:
    """In points of Gini. A plus sign would read as a gain."""
    return w.gain(value, policy(result)["min_gain"]).lstrip("+")


def summary(result: Figures) -> str:
    """The section's finding, over every column."""
    named: dict[str | None, list[str]] = {answer: [] for answer in ANSWERS}
    for column, listed in columns(result).items():
        for each in listed:
            named[each["answer"]].append(f"{w.one_line(column, 40)} = {name(each['population'])}")
    if not any(named[answer] for answer in ANSWERS if answer):
        return "No population could be tested for whether it needs its own scorecard."
    if named["yes"]:
        said = [f"A scorecard of its own would rank materially better for {w.listed(named['yes'], 5)}."]
    else:
        said = ["No population is shown to need its own scorecard."]
    rest = {
        "no": "A whole-book model is enough for {}.",
        "unproven": "The evidence leaves it open for {}.",
        None: "There was no test for {}.",
    }
    said += [text.format(w.count(len(named[key]), "population")) for key, text in rest.items() if named[key]]
    return " ".join(said)


def answer(result: Figures, population: Figures) -> str:
    """Do we need our own scorecard here?"""
    if not population["answer"]:
        return f"Not judged: {w.one_line(population['reason'], 400).rstrip('.')}."
    least = policy(result)["min_gain"]
    cells = {each["model"]: each for each in population["models"]}
    champion, rival = cells["champion"], cells[population["against"]]
    gain, low, high = (w.gain(rival[key], least) for key in ("loss", "loss_low", "loss_high"))
    found = f"a local model's gain over {RIVALS[rival['model']]} is {gain} points of Gini ({low} to {high})"
    material = f"{w.exact(least, 2)} points"
    if rival is champion and population["answer"] == "unproven":
        return f"Unproven: {found}. It beats a new whole-book model, but is not shown to beat the one in use."
    said = {
        "yes": f"Yes: {found}, which is significant and material.",
        "no": f"No: {found}, so a gain of {material} is ruled out with this much data.",
        "unproven": f"Unproven: {found}, which neither proves nor rules out a gain of {material}.",
    }[population["answer"]]
    if rival is not champion and champion["loses"] and population["answer"] != "yes":
        said += (
            f" The champion does lose {loss(result, champion['loss'])} points here, "
            "but that alone argues for a new model, not for a local one."
        )
    return said


def imports_sentence(result: Figures, listed: list[Figures]) -> str:
    """What is lost by using one population's model on another."""
    tested = [
        (each, cell)
        for each in listed
        for cell in each["models"]
        if cell["model"] == "local" and cell["loss"] is not None
    ]
    if not tested:
        return "No population's model could be tested against another's."
    losing = [(each, cell) for each, cell in tested if cell["loses"]]
    said = (
        "A model imported from another population loses significantly and materially in "
        f"{len(losing) or 'none'} of {w.count(len(tested), 'test')}."
    )
    if not losing:
        return said
    each, cell = max(losing, key=lambda pair: pair[1]["loss"])
    return (
        f"{said} The largest loss is {loss(result, cell['loss'])} points of "
        f"Gini, by the {name(cell['fitted_on'])} model on {name(each['population'])}."
    )
