"""Markov chains for the posterior: Gibbs for the probit, and Metropolis for the logit.

Gibbs alone moves in tiny steps when defaults are rare. So both are interleaved with independence Metropolis
steps, proposed from a t distribution round the Laplace approximation. Every step keeps the posterior exactly.
All chains move together, one to a row.
"""

from dataclasses import dataclass

import numpy as np

from monitoring.models.binning.woe import Floats
from monitoring.models.families.bayes.convergence import Convergence, diagnose
from monitoring.models.families.bayes.posterior import Normal, Posterior

CHAINS = 4
# Draws kept from each chain. A run that has not converged is followed by a longer one.
LENGTHS = (400, 800, 3200)
JUMPS_A_SWEEP = 4
LEAPS = 5


class Gibbs:
    """Albert and Chib's sampler: a latent normal for each account, and then the coefficients given those.

    It has no exact form for weights. Their effect on the log-likelihood enters the coefficients' normal as
    a quadratic, and a Metropolis test corrects for the remainder. With equal weights there is none.
    """

    name = "Gibbs (Albert and Chib) with Metropolis steps"

    def __init__(self, posterior: Posterior, laplace: Normal) -> None:
        self.posterior, self.mode = posterior, laplace.mean
        likelihood, prior = posterior.likelihood, posterior.prior
        self.line = np.repeat(np.arange(len(likelihood.rows)), likelihood.rows)
        self.accounts = likelihood.signed[self.line]
        self.excess = likelihood.weight - likelihood.rows
        self.gradient, self.information = likelihood.gradient_and_information(self.mode, self.excess)
        self.covariance = np.linalg.inv(self.accounts.T @ self.accounts + prior.precision + self.information)
        self.root = np.linalg.cholesky(self.covariance)
        self.pull = prior.precision @ prior.mean + self.gradient + self.information @ self.mode

    def step(self, state: Floats, height: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        from scipy.special import ndtri_exp

        likelihood = self.posterior.likelihood
        before = likelihood.log_probabilities(state)
        # Normals cut off at zero, by inversion. Logarithms keep the far tail exact.
        below = before[:, self.line] - rng.standard_exponential((len(state), len(self.line)))
        latent = state @ self.accounts.T - ndtri_exp(below)
        centre = (latent @ self.accounts + self.pull) @ self.covariance
        proposed = centre + rng.standard_normal(state.shape) @ self.root.T
        after = likelihood.log_probabilities(proposed)
        log_ratio = self._remainder(proposed, after) - self._remainder(state, before)
        reached = after @ likelihood.weight - self.posterior.prior.distance(proposed) / 2
        return _accept(log_ratio, (proposed, reached), (state, height), rng)

    def _remainder(self, state: Floats, log_probabilities: Floats) -> Floats:
        away = state - self.mode
        quadratic = away @ self.gradient - ((away @ self.information) * away).sum(axis=1) / 2
        return log_probabilities @ self.excess - quadratic


class Hamiltonian:
    """Metropolis with proposals that follow the gradient, which still move among dozens of coefficients."""

    name = "Metropolis, with Hamiltonian and independence steps"

    def __init__(self, posterior: Posterior, laplace: Normal) -> None:
        self.posterior = posterior
        self.root = np.linalg.cholesky(laplace.covariance)

    def step(self, state: Floats, height: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        # On average a quarter of an orbit, which for a normal posterior gives an independent draw.
        stride = rng.uniform(0.6, 1.4, (len(state), 1)) * np.pi / 2 / LEAPS
        start = rng.standard_normal(state.shape)
        proposed, momentum = state, start
        for _ in range(LEAPS):
            proposed = proposed + stride / 2 * momentum @ self.root.T
            momentum = momentum + stride * self.posterior.gradients(proposed) @ self.root
            proposed = proposed + stride / 2 * momentum @ self.root.T
        reached = self.posterior.log_density(proposed)
        log_ratio = reached - height + (start**2 - momentum**2).sum(axis=1) / 2
        return _accept(log_ratio, (proposed, reached), (state, height), rng)


class Jump:
    """Independence Metropolis. The t's tails are heavier than the posterior's, so no chain sticks in one."""

    def __init__(self, posterior: Posterior, shape: Normal) -> None:
        self.posterior, self.shape = posterior, shape
        self.root = np.linalg.cholesky(shape.covariance)
        # In many dimensions, very heavy tails would waste most proposals.
        self.freedom = 6 + 2 * len(shape.mean)

    def step(self, state: Floats, height: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        spread = np.sqrt(self.freedom / rng.chisquare(self.freedom, (len(state), 1)))
        proposed = self.shape.mean + spread * rng.standard_normal(state.shape) @ self.root.T
        reached = self.posterior.log_density(proposed)
        log_ratio = reached - height + self._log_density(state) - self._log_density(proposed)
        return _accept(log_ratio, (proposed, reached), (state, height), rng)

    def _log_density(self, state: Floats) -> Floats:
        return -(self.freedom + state.shape[1]) / 2 * np.log1p(self.shape.distance(state) / self.freedom)


@dataclass(frozen=True)
class Chains:
    """`draws` is chains by draws by coefficients, after the warm-up."""

    sampler: str
    draws: Floats
    warm_up: int
    convergence: Convergence

    @property
    def pooled(self) -> Floats:
        return self.draws.reshape(-1, self.draws.shape[2])


def sample(posterior: Posterior, laplace: Normal, seed: int) -> Chains:
    """Chains that have converged, or else the longest that were tried."""
    rng = np.random.default_rng(seed)
    hamiltonian = Hamiltonian(posterior, laplace)
    sweep = Gibbs(posterior, laplace) if posterior.likelihood.link == "probit" else hamiltonian
    shape = laplace
    for length in LENGTHS:
        jump = Jump(posterior, shape)
        # The chains start twice as far apart as the posterior would put them, so that R-hat can tell.
        state = shape.mean + 2 * rng.standard_normal((CHAINS, len(shape.mean))) @ jump.root.T
        height = posterior.log_density(state)
        warm_up = length // 8
        draws = np.empty((CHAINS, warm_up + length, len(shape.mean)))
        for i in range(warm_up + length):
            if i % JUMPS_A_SWEEP == 0:
                state, height = sweep.step(state, height, rng)
            elif i % JUMPS_A_SWEEP == 2 and length > LENGTHS[0]:
                # Jumps are seldom accepted among many skewed coefficients, the usual cause of a second run.
                state, height = hamiltonian.step(state, height, rng)
            state, height = jump.step(state, height, rng)
            draws[:, i] = state
        chains = Chains(sweep.name, draws[:, warm_up:], warm_up, diagnose(draws[:, warm_up:]))
        if chains.convergence.reached.all():
            break
        # A skewed posterior lies to one side of its mode, and the draws so far show where.
        covariance = 0.8 * np.cov(chains.pooled, rowvar=False) + 0.2 * laplace.covariance
        shape = Normal(chains.pooled.mean(axis=0), np.linalg.inv(covariance).astype(float))
    return chains


def _accept(
    log_ratio: Floats, new: tuple[Floats, Floats], old: tuple[Floats, Floats], rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Metropolis's test, between two states with their log densities."""
    moves = log_ratio > -rng.standard_exponential(len(log_ratio))
    return np.where(moves[:, None], new[0], old[0]), np.where(moves, new[1], old[1])
