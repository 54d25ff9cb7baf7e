"""Whether a population needs its own scorecard."""

from monitoring.results import Figures
from monitoring.settings import Policy
from monitoring.stats.significance import holm

STATUS = {"yes": "amber", "no": "green", "unproven": "grey", None: "grey"}


def judge_populations(figures: Figures, policy: Policy) -> Figures:
    """Mark the losses that are significant and material, and give each population its `answer`.

    Every test in the table is of one family. None of this plays a part in the recommendation.
    """
    populations = [each for listed in figures["columns"].values() for each in listed]
    cells = [cell for each in populations for cell in each["models"]]
    tested = {n: cell["p_value"] for n, cell in enumerate(cells) if cell["p_value"] is not None}
    significant = holm(tested, policy.alpha)
    for n, cell in enumerate(cells):
        cell["significant"] = n in significant
        cell["loses"] = cell["significant"] and cell["loss"] >= policy.min_gain
    for each in populations:
        each["answer"], each["against"] = _answer(each, policy)
        each["status"] = STATUS[each["answer"]]
    return figures


def _answer(population: Figures, policy: Policy) -> tuple[str | None, str | None]:
    """The answer, and the whole-book model that it rests on.

    Any fresh model beats a stale champion, so a local one must beat a fresh whole-book model too. "No" needs
    evidence of its own: an interval that rules out a material gain.
    """
    if population["reason"]:
        return None, None
    cells = {each["model"]: each for each in population["models"]}
    champion, fresh = cells["champion"], cells.get("refitted", cells["challenger"])
    # A champion that leaves some of the population unscored cannot stand in for a local model.
    is_whole = champion["loss"] is not None and champion["accounts"] == population["accounts"]
    rivals = [fresh, champion] if is_whole else [fresh]
    # In folds, the champion may have seen borrowers whom the local model has not, which flatters it.
    fair = [fresh] if "refitted" in cells else rivals
    if enough := [each for each in fair if each["loss_high"] < policy.min_gain]:
        return "no", enough[0]["model"]
    if unbeaten := [each for each in rivals if not each["loses"]]:
        return "unproven", unbeaten[0]["model"]
    return "yes", min(rivals, key=lambda each: each["loss"])["model"]
