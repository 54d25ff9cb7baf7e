"""statsmodels' GLM, for a million rows. Importing it takes about a second, so do that only when it is needed."""

from typing import Any

import numpy as np
from statsmodels.genmod.generalized_linear_model import GLM

from monitoring.models.binning.woe import Floats
from monitoring.models.parallel import in_blocks


class LargeGLM(GLM):  # type: ignore[misc, unused-ignore]
    """The same estimates, with no copy of the matrix. Its columns must be independent."""

    _last_hessian: tuple[Any, Floats] | None = None

    def initialize(self) -> None:
        """GLM would find the rank by a singular value decomposition."""
        self.wnobs, columns = self.exog.shape
        self.df_model, self.df_resid = columns - 1, self.wnobs - columns

    def hessian(self, params: Floats, scale: float | None = None, observed: bool | None = None) -> Floats:
        """A fit asks for it twice at the solution. The scale of a binomial is always one."""
        key = (params.tobytes(), observed is not False)
        if self._last_hessian is None or self._last_hessian[0] != key:
            factor = self.hessian_factor(params, scale=1.0, observed=key[1])
            self._last_hessian = key, -self.cross_products(factor)
        return self._last_hessian[1].copy()

    def cross_products(self, factor: Floats) -> Floats:
        """Of the columns, with each row counted `factor` times."""
        parts = in_blocks(lambda rows: (self.exog[rows].T * factor[rows]) @ self.exog[rows], len(factor))
        return np.sum(parts, axis=0)
