"""What a related prior gains and a wrong one costs, over simulated portfolios with 25 bads.

Run: python benchmarks/bayesian_prior.py [--portfolios 100] [--family bayesian-logit] [--full]
"""

import argparse
from collections import defaultdict
from dataclasses import replace

import numpy as np

from monitoring.errors import FitError
from monitoring.models.families import fit_family
from monitoring.models.training import Recipe, TrainingSet
from monitoring.settings.modelling import ModelOptions
from monitoring.simulation.loan_book import CATEGORICAL, NUMERIC, SPECIAL, Scenario, applications

BADS = 25
STRENGTHS = (0.1, 0.5, 1.0)


def accounts(scenario):
    """One simulated cohort, and its true PDs."""
    table = applications(scenario, scenario.first).to_pandas()
    types = dict.fromkeys(NUMERIC, float) | dict.fromkeys(CATEGORICAL, "category")
    special = {name: list(codes) for name, codes in SPECIAL.items()}
    is_bad = (table["default_age"] <= 12).to_numpy()
    training = TrainingSet(table[list(types)].astype(types), is_bad, np.ones(len(table)), special)
    return training, table["true_pd"].to_numpy()


def portfolio(seed):
    """A lender's accounts up to its 25th bad: about 500."""
    everyone, _ = accounts(Scenario(seed=seed, new_accounts=1500))
    return everyone.take(everyone.is_bad.cumsum() - everyone.is_bad < BADS)


def priors(seed):
    """Another lender with more defaults for the same causes, and one whose defaults have other causes."""
    related = Scenario(seed=1_000_000 + seed, new_accounts=3000, bad_rate=0.08)
    wrong = replace(related, bad_rate=0.042, crisis=related.first)
    return {"related": accounts(related)[0], "wrong": accounts(wrong)[0]}


def expected_gini(pds, true_pds):
    """The Gini on endless accounts like these: each counts as a bad and as a good, by its true PD."""
    _, step = np.unique(pds, return_inverse=True)
    bad, good = np.bincount(step, true_pds), np.bincount(step, 1 - true_pds)
    return 2 * bad @ (good.cumsum() - good / 2) / (bad.sum() * good.sum()) - 1


def judge(family, training, recipe, unseen):
    """Gini, mean PD over the true one, and whether it was fitted. Where nothing is, nothing is ranked."""
    test, true_pds = unseen
    try:
        model = fit_family(family, training, recipe).model
    except FitError:
        return 0.0, training.is_bad.mean() / true_pds.mean(), False
    pds = model.pds(model.scores(test.rows))
    return expected_gini(pds, true_pds), pds.mean() / true_pds.mean(), True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--portfolios", type=int, default=100)
    parser.add_argument("--family", default="bayesian-logit", choices=["bayesian-logit", "bayesian-probit"])
    parser.add_argument(
        "--full", action="store_true", help="sample each posterior, instead of taking its mode"
    )
    arguments = parser.parse_args()

    unseen = accounts(Scenario(seed=0, new_accounts=10_000))
    plain = Recipe(brief=not arguments.full)
    results = defaultdict(list)
    for seed in range(1, arguments.portfolios + 1):
        training = portfolio(seed)
        results["Plain logit"].append(judge("logit", training, plain, unseen))
        results["Weak prior"].append(judge(arguments.family, training, plain, unseen))
        for name, prior in priors(seed).items():
            for strength in STRENGTHS:
                recipe = replace(plain, options=ModelOptions(prior_strength=strength), prior=prior)
                label = f"{name.capitalize()} prior, strength {strength:g}"
                results[label].append(judge(arguments.family, training, recipe, unseen))

    print(f"The true PDs have a Gini of {expected_gini(unseen[1], unseen[1]):.3f}.\n")
    print("| Model | Gini | Gain on the logit (SE) | Wins | Mean PD / true | Not fitted |")
    print("|---|--:|--:|--:|--:|--:|")
    logit, _, logit_fitted = np.array(results["Plain logit"]).T
    for label, rows in results.items():
        gini, level, fitted = np.array(rows).T
        gain = (gini - logit)[logit_fitted == 1]
        error = gain.std(ddof=1) / np.sqrt(len(gain))
        versus = (
            " | " if label == "Plain logit" else f"{gain.mean():+.3f} ({error:.3f}) | {(gain > 0).mean():.0%}"
        )
        print(f"| {label} | {gini.mean():.3f} | {versus} | {level.mean():.2f} | {(fitted == 0).sum()} |")
    print(
        "\nA model that cannot be fitted has Gini 0. Gains and wins leave out portfolios with no plain logit."
    )


if __name__ == "__main__":
    main()
