"""Whether a population needs its own scorecard. None of this plays a part in the recommendation."""

from dataclasses import replace

from monitoring.challenger.populations.result import ModelOnPopulation, Population, Populations
from monitoring.settings import Policy
from monitoring.stats.significance import holm


def judge_populations(found: Populations, policy: Policy) -> Populations:
    """Every test in the table is of one family."""
    every = [cell for listed in found.columns.values() for each in listed for cell in each.models]
    significant = holm({id(cell): cell.p_value for cell in every if cell.p_value is not None}, policy.alpha)

    def judged(cell: ModelOnPopulation) -> ModelOnPopulation:
        if id(cell) not in significant:
            return cell
        return replace(cell, significant=True, loses=(cell.loss or 0) >= policy.min_gain)

    columns = {
        name: [_answered(replace(each, models=list(map(judged, each.models))), policy) for each in listed]
        for name, listed in found.columns.items()
    }
    return replace(found, columns=columns)


def _answered(population: Population, policy: Policy) -> Population:
    """Any fresh model beats a stale champion, so a local one must beat a fresh whole-book model too.

    "No" needs evidence of its own: an interval that rules out a material gain.
    """
    if population.reason:
        return population
    cells = population.by_role
    champion, fresh = cells["champion"], cells.get("refitted", cells["challenger"])
    # A champion that leaves some of the population unscored cannot stand in for a local model.
    is_whole = champion.loss is not None and champion.accounts == population.accounts
    rivals = [fresh, champion] if is_whole else [fresh]
    # In folds, the champion may have seen borrowers whom the local model has not, which flatters it.
    fair = [fresh] if "refitted" in cells else rivals
    if enough := [each for each in fair if each.loss_high is not None and each.loss_high < policy.min_gain]:
        return replace(population, answer="no", against=enough[0].model, status="green")
    if unbeaten := [each for each in rivals if not each.loses]:
        return replace(population, answer="unproven", against=unbeaten[0].model)
    closest = min(rivals, key=lambda each: each.loss or 0)
    return replace(population, answer="yes", against=closest.model, status="amber")
