import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, special, stats

from monitoring.errors import FitError
from monitoring.models.families.bayes.collinearity import gvif, perturbed_fits
from monitoring.models.families.bayes.convergence import diagnose
from monitoring.models.families.bayes.posterior import Likelihood, Normal, Posterior
from monitoring.models.families.bayes.samplers import Gibbs, Hamiltonian, sample
from monitoring.models.families.bayes.screening import independence
from monitoring.models.families.bayes.weights import by_group, out_of_100

PRIOR = Normal(np.array([-1.0, 1.2]), np.linalg.inv([[0.6, 0.1], [0.1, 0.15]]))
FLAT = Normal(np.zeros(2), np.zeros((2, 2)))


def few_accounts(link, weighted):
    """Forty accounts with four bads, whose posterior is far from normal."""
    rng = np.random.default_rng(3)
    x = rng.normal(size=40).round(1)
    is_bad = np.arange(40) < 4
    weight = np.where(is_bad, 1, rng.uniform(1, 4, 40)) if weighted else np.ones(40)
    likelihood = Likelihood.of(link, np.column_stack([np.ones(40), x]), is_bad, weight)

    grid = np.stack(np.meshgrid(np.linspace(-6, 2, 161), np.linspace(-3, 4, 141)), axis=-1).reshape(-1, 2)
    curve = stats.norm if link == "probit" else stats.logistic
    index = grid[:, :1] + grid[:, 1:] * x
    log_density = np.where(is_bad, curve.logcdf(index), curve.logsf(index)) @ likelihood.weight
    mass = special.softmax(log_density + stats.multivariate_normal(PRIOR.mean, PRIOR.covariance).logpdf(grid))
    mean = mass @ grid
    return Posterior(likelihood.collapsed(), PRIOR), mean, np.sqrt(mass @ (grid - mean) ** 2)


def test_the_probit_matches_mcmcpack_on_turnout(shared):
    expected = json.loads((shared / "reference/turnout.json").read_text())
    table = pd.read_csv(shared / "reference/turnout.csv")
    people = table.loc[table.index.repeat(table["n"])]
    voted = (people.groupby(level=0).cumcount() < people["votes"]).to_numpy()
    matrix = np.column_stack([np.ones(len(people)), people["white"], people["educate"]])
    likelihood = Likelihood.of("probit", matrix, voted, np.ones(len(people))).collapsed()
    posterior = Posterior(likelihood, Normal(np.zeros(3), np.zeros((3, 3))))
    laplace = posterior.laplace()
    draws = np.vstack([sample(posterior, laplace, seed).pooled for seed in range(4)])

    spread = np.array(expected["posterior_sd"])
    assert laplace.mean == pytest.approx(expected["mle"], abs=1e-5)
    assert (abs(draws.mean(axis=0) - expected["posterior_mean"]) < 0.1 * spread).all()
    assert draws.std(axis=0) == pytest.approx(spread, rel=0.1)
    # The reference's own tail quantiles are uncertain by about 0.05 standard deviations.
    ends = np.quantile(draws, [0.025, 0.975], axis=0)
    assert (abs(ends - [expected["q025"], expected["q975"]]) < 0.2 * spread).all()


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("link", ["probit", "logit"])
def test_an_informative_prior_matches_quadrature(link, weighted):
    posterior, mean, spread = few_accounts(link, weighted)
    chains = sample(posterior, posterior.laplace(), seed=0)
    assert chains.convergence.reached.all()
    assert (abs(chains.pooled.mean(axis=0) - mean) < 0.1 * spread).all()
    assert chains.pooled.std(axis=0) == pytest.approx(spread, rel=0.08)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("link", "kernel"), [("probit", Gibbs), ("logit", Hamiltonian)])
def test_each_sweep_reaches_the_posterior_without_the_jumps(link, kernel, weighted):
    posterior, mean, spread = few_accounts(link, weighted)
    sweep, rng = kernel(posterior, posterior.laplace()), np.random.default_rng(0)
    state = np.tile(mean + spread, (2000, 1))
    height = posterior.log_density(state)
    for _ in range(40):
        state, height = sweep.step(state, height, rng)
    assert height == pytest.approx(posterior.log_density(state))
    assert (abs(state.mean(axis=0) - mean) < 0.08 * spread).all()
    assert state.std(axis=0) == pytest.approx(spread, rel=0.06)


def test_weighted_intervals_match_the_sandwich_of_statsmodels():
    import statsmodels.api as sm

    rng = np.random.default_rng(0)
    x = rng.normal(size=20_000)
    is_bad = rng.random(len(x)) < special.expit(x - 4.5)
    kept = is_bad | (rng.random(len(x)) < 0.05)
    matrix, is_bad = sm.add_constant(x[kept]), is_bad[kept]
    weight = np.where(is_bad, 1.0, 20.0)
    expected = sm.GLM(is_bad * 1.0, matrix, sm.families.Binomial(), var_weights=weight).fit(cov_type="HC0")

    posterior = Posterior(Likelihood.of("logit", matrix, is_bad, weight).collapsed(), FLAT)
    normal = posterior.approximation(posterior.laplace())
    assert normal.mean == pytest.approx(expected.params, rel=1e-5)
    assert np.sqrt(np.diag(normal.covariance)) == pytest.approx(expected.bse, rel=1e-3)


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_the_effective_size_of_an_autoregression_is_the_known_one(memory):
    draws = signal.lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=(4, 20_000, 10)), axis=1)
    found = diagnose(draws)
    assert found.effective_size.mean() == pytest.approx(80_000 * (1 - memory) / (1 + memory), rel=0.1)
    found.require("abcdefghij")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda draws: draws + np.arange(4)[:, None] / 4,
        lambda draws: draws + np.linspace(0, 1, 1000),
        lambda draws: draws[:, ::50].repeat(50, axis=1),
        np.ones_like,
    ],
    ids=["apart", "drifting", "slow", "stuck"],
)
def test_unconverged_chains_are_refused(spoil):
    draws = np.random.default_rng(0).normal(size=(4, 1000, 2))
    draws[:, :, 1] = spoil(draws[:, :, 1])
    with pytest.raises(FitError, match='did not converge: "income"'):
        diagnose(draws).require(["age", "income"])


def test_gvif_matches_duncan(shared):
    expected = json.loads((shared / "reference/duncan.json").read_text())
    table = pd.read_csv(shared / "reference/duncan.csv")
    columns = pd.get_dummies(table[expected["order"]], drop_first=True).to_numpy(dtype=float)
    plain, scaled = gvif(columns, np.ones(len(table)), [[0], [1], [2, 3]])
    assert plain == pytest.approx(expected["gvif"], abs=1e-5)
    assert scaled == pytest.approx(expected["scaled"], abs=1e-5)
    plain, _ = gvif(columns[:, :2], np.ones(len(table)), [[0], [1]])
    assert plain == pytest.approx([expected["vif_income_education"]] * 2, abs=1e-4)


def test_perturbation_moves_collinear_coefficients_and_spares_the_rest():
    a, b, c = np.random.default_rng(0).normal(size=(3, 2000))
    columns = np.column_stack([a, a + b / 10, c])
    outcome = columns @ [1, -1, 1]
    fits = perturbed_fits(columns, [[0], [1], [2]], lambda each: np.linalg.lstsq(each, outcome)[0], seed=0)
    kept = fits.mean(axis=0) / [1, -1, 1]
    assert kept[:2].max() < 0.2
    assert kept[2] == pytest.approx(0.95, abs=0.02)


@given(st.lists(st.integers(1, 60), min_size=4, max_size=4))
def test_screening_agrees_with_scipy(cells):
    table = np.reshape(cells, (2, 2))
    found = independence(table.astype(float))
    if stats.contingency.expected_freq(table).min() < 5:
        assert (found.test, found.p_value) == ("Fisher", pytest.approx(stats.fisher_exact(table).pvalue))
    else:
        expected = stats.chi2_contingency(table, correction=False).pvalue
        assert (found.test, found.p_value) == ("chi-square", pytest.approx(expected))


def test_fishers_test_of_three_classes_matches_enumeration():
    chance = stats.multivariate_hypergeom([40, 30, 20], 8).pmf
    chances = chance([[i, j, 8 - i - j] for i in range(9) for j in range(9 - i)])
    expected = chances[chances <= chance([1, 3, 4]) * (1 + 1e-9)].sum()
    assert independence(np.array([[39.0, 1], [27, 3], [16, 4]])).p_value == pytest.approx(expected, abs=0.012)


def test_weights_out_of_100_match_halim_and_humira():
    coefficients = [2.20, 0.77, 1.23, 0.76, 1.83, 0.62, 4.91, 2.02, 0.69, 1.72]
    published = [13.14, 4.58, 7.33, 4.57, 10.95, 3.70, 29.31, 12.05, 4.11, 10.26]
    weights = out_of_100(dict(zip("abcdefghij", coefficients, strict=True)))
    assert list(weights.values()) == pytest.approx(published, abs=0.04)
    assert by_group(weights, {"one": ["a", "g", "dropped"]}) == {
        "one": pytest.approx(13.14 + 29.31, abs=0.04)
    }
