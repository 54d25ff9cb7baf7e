"""Whether Markov chains can be trusted: split R-hat and the effective sample size."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.woe import Floats

MAX_R_HAT = 1.01
MIN_EFFECTIVE_SIZE = 400


@dataclass(frozen=True)
class Convergence:
    """One value a coefficient."""

    r_hat: Floats
    effective_size: Floats

    @property
    def reached(self) -> NDArray[np.bool_]:
        return (self.r_hat <= MAX_R_HAT) & (self.effective_size >= MIN_EFFECTIVE_SIZE)

    def require(self, names: Sequence[str]) -> None:
        if self.reached.all():
            return
        worst = min(np.flatnonzero(~self.reached).tolist(), key=lambda i: self.effective_size[i])
        raise FitError(
            f'The chains did not converge: "{names[worst]}" has R-hat {self.r_hat[worst]:.3f} and an effective '
            f"sample size of {self.effective_size[worst]:,.0f}, where at most {MAX_R_HAT} and at least "
            f"{MIN_EFFECTIVE_SIZE} are needed. Use fewer characteristics, more cohorts or a prior."
        )


def diagnose(draws: Floats) -> Convergence:
    """`draws` is chains by draws by coefficients. Each chain is split in two, so that a drift shows."""
    length = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :length], draws[:, -length:]])
    stuck = (np.ptp(halves, axis=1) == 0).all(axis=0)
    within = np.where(stuck, 1, halves.var(axis=1, ddof=1).mean(axis=0))
    overall = within * (length - 1) / length + halves.mean(axis=1).var(axis=0, ddof=1)

    spectrum = np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length, axis=1)
    autocovariance = np.fft.irfft(np.abs(spectrum) ** 2, axis=1)[:, :length].mean(axis=0) / (length - 1)
    correlation = 1 - (within - autocovariance) / overall
    # Geyer's rule: sums of neighbouring lags are positive and falling, and what follows is noise.
    pairs = correlation[: length // 2 * 2].reshape(length // 2, 2, -1).sum(axis=1)
    draws_for_one = np.maximum(2 * np.minimum.accumulate(pairs.clip(0)).sum(axis=0) - 1, 1)
    return Convergence(
        np.where(stuck, np.inf, np.sqrt(overall / within)),
        np.where(stuck, 0, len(halves) * length / draws_for_one),
    )
