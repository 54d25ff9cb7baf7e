"""How a model came about: what a fit reports, as it is stored beside the model and shown in its document."""

import functools
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Protocol, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, PlainSerializer, PlainValidator, TypeAdapter

from monitoring.models.binning.bins import Binning, Stored
from monitoring.models.binning.woe import Counts
from monitoring.results import Document


class _Reported(Stored):
    # Most commands never read these, so each is built when it is first used.
    model_config = ConfigDict(defer_build=True, allow_inf_nan=True)


# Every family.


class BinningRow(_Reported):
    """Accounts and bads count rows; the rest is weighted."""

    bin: str
    accounts: int
    bads: int
    share: float
    bad_rate: float | None
    woe: float
    information_value: float


class BinningTable(_Reported):
    trend: str | None
    p_value: float
    information_value: float
    bins: list[BinningRow]


@dataclass(frozen=True, kw_only=True)
class BinCount:
    characteristic: str
    bin: str
    accounts: int
    bads: int

    @classmethod
    def of(cls, binning: Binning, counts: Counts, chosen: NDArray[np.bool_]) -> list[Self]:
        """The `chosen` bins that hold an account."""
        return [
            cls(
                characteristic=binning.name,
                bin=binning.bins[i].label,
                accounts=int(counts.rows[i]),
                bads=int(counts.bad_rows[i]),
            )
            for i in np.flatnonzero(chosen & (counts.rows > 0))
        ]


@dataclass(frozen=True, kw_only=True)
class FailedFeeds:
    """The weighted share of the training sample at or above `cutoff`: as it is, and with each input blank."""

    cutoff: float
    accepted: float
    accepted_if_blank: dict[str, float]


# Of the sizes of a number's values other than zero: small, usual and large.
SIZE_QUANTILES = (0.01, 0.5, 0.99)


class TrainingRange(Stored):
    """A number's values in training, apart from its `special` codes."""

    low: float
    high: float
    sizes: tuple[float, float, float]
    special: tuple[float, ...] = ()


class RowsDrawn(_Reported):
    """How many rows there were, and the shares of the goods and of the bads that were fitted to."""

    rows: int
    goods: float
    bads: float


class _Drawn(Protocol):
    @property
    def rows(self) -> int: ...
    @property
    def goods(self) -> float: ...
    @property
    def bads(self) -> float: ...


class FitStatistics(_Reported):
    """A brief fit gives only the first three, and a recalibration only the last. Each family adds its own."""

    # Its template in the model document, if it has one.
    section: ClassVar[str | None] = None

    accounts: int | None = None
    bads: int | None = None
    # Why each characteristic that is not in the model was left out.
    dropped: dict[str, str] = {}
    # Rows that were left out so that each applicant counts once.
    repeats_dropped: int = 0
    binning: dict[str, BinningTable] = {}
    # How a value that training never saw is scored.
    unseen_values: str | None = None
    # Of a scorecard's own characteristics. A borrower counts once.
    thin_bins: list[BinCount] | None = None
    failed_feeds: FailedFeeds | None = None
    ranges: dict[str, TrainingRange] = {}
    rows_drawn: RowsDrawn | None = None
    recalibrated_from: str | None = None

    @property
    def binned_with_prior(self) -> list[str]:
        """The characteristics whose binning tables count a prior's accounts too."""
        return []

    def with_rows_drawn(self, drawn: _Drawn | None) -> Self:
        if drawn is None:
            return self
        return self.model_copy(
            update={"rows_drawn": RowsDrawn(rows=drawn.rows, goods=drawn.goods, bads=drawn.bads)}
        )

    def document(self) -> Document:
        """Unrounded, and with only the keys that it was given."""
        return self.model_dump(mode="json", exclude_unset=True)


class Coefficient(_Reported):
    coefficient: float
    standard_error: float
    z: float


class _MaximumLikelihood(FitStatistics):
    intercept: Coefficient
    log_likelihood: float
    null_log_likelihood: float
    pseudo_r_squared: float


# The logit and the probit.


class RegressionCoefficient(Coefficient):
    degrees_of_freedom: int
    tolerance: float
    low_tolerance: bool


class SelectionStep(_Reported):
    action: Literal["forced", "entered", "removed"]
    characteristic: str
    p_value: float


class RegressionStatistics(_MaximumLikelihood):
    section: ClassVar[str] = "regression"

    coefficients: dict[str, RegressionCoefficient]
    steps: list[SelectionStep]


# Discriminant analysis.


class DiscriminantConstant(_Reported):
    coefficient: float


class DiscriminantCoefficient(_Reported):
    characteristic: str
    coefficient: float
    standardised: float
    structure: float
    tolerance: float
    low_tolerance: bool


class Centroids(_Reported):
    good: float
    bad: float


class ConfusionMatrix(_Reported):
    """Counts of rows, and weighted rates. A Type I error takes a bad for a good."""

    bad_as_bad: int
    bad_as_good: int
    good_as_bad: int
    good_as_good: int
    type_1_error: float
    type_2_error: float
    correct: float


class LogOddsLine(_Reported):
    intercept: float
    slope: float


class DiscriminantStatistics(FitStatistics):
    section: ClassVar[str] = "discriminant"

    inputs: str
    balanced: bool
    intercept: DiscriminantConstant
    coefficients: dict[str, DiscriminantCoefficient]
    eigenvalue: float
    canonical_correlation: float
    wilks_lambda: float
    chi_square: float
    degrees_of_freedom: int
    p_value: float
    centroids: Centroids
    cutting_score: float
    classification: ConfusionMatrix
    calibration: LogOddsLine


# The Bayesian logit and probit.


class PriorSummary(_Reported):
    strength: float
    accounts: int
    bads: int
    informed: list[str]
    weak: list[str]
    pooled: list[str]
    why_unused: str | None


class PosteriorSummary(Coefficient):
    low: float
    high: float
    prior_mean: float
    prior_sd: float
    r_hat: float
    effective_sample_size: float


class PosteriorCoefficient(PosteriorSummary):
    characteristic: str


class SamplerSummary(_Reported):
    sampler: str
    chains: int
    draws: int
    warm_up: int
    sandwich: bool
    max_r_hat: float
    min_effective_sample_size: int


class ScreeningTest(_Reported):
    test: str
    p_value: float
    classes: int
    chi_square: float | None


class VarianceInflation(_Reported):
    gvif: float
    columns: int
    scaled_gvif: float


class PerturbedCoefficient(_Reported):
    original: float
    mean: float
    low: float
    high: float
    unstable: bool


class Perturbation(_Reported):
    runs: int
    share: float
    coefficients: dict[str, PerturbedCoefficient]


class CharacteristicWeights(_Reported):
    """Out of 100."""

    basis: str
    characteristics: dict[str, float]
    groups: dict[str, float]


class PosteriorModeStatistics(FitStatistics):
    """Of a brief Bayesian fit, which draws no samples."""

    prior: PriorSummary
    intercept_shift: float

    @property
    def binned_with_prior(self) -> list[str]:
        return self.prior.pooled


class BayesianStatistics(PosteriorModeStatistics):
    section: ClassVar[str] = "bayesian"

    inputs: str
    credible_level: float
    intercept: PosteriorSummary
    coefficients: dict[str, PosteriorCoefficient]
    sampling: SamplerSummary
    screening: dict[str, ScreeningTest]
    collinearity: dict[str, VarianceInflation]
    perturbation: Perturbation
    weights: CharacteristicWeights


# Boosting.


class BoostingStatistics(FitStatistics):
    section: ClassVar[str] = "boosting"

    # Empty: every family's statistics have this key.
    coefficients: dict[str, Coefficient]
    # Each characteristic's share of what the splits gained, largest first.
    importance: dict[str, float]
    trees: int
    leaves: int
    learning_rate: float


# The two-stage model, whose own section shows these beside its trees.


class LoanScoreCounts(_Reported):
    loan_score: int
    loans: int
    bads: int
    bad_rate: float | None


class LoanTreeStatistics(_Reported):
    """AUCs are of the loan scores, on the loans that the tree was grown on."""

    type: str | None
    loans: int
    bads: int
    bad_rate: float | None
    loans_scored: int
    auc_in_sample: float
    auc_out_of_fold: float
    leaves: list[LoanScoreCounts]


class TwoStageStatistics(_MaximumLikelihood):
    loans: int
    unknown_loans: int
    folds: int
    loan_trees: list[LoanTreeStatistics]
    loan_scores: list[LoanScoreCounts]
    # The share that has no coefficient.
    left_out: str
    coefficients: dict[str, Coefficient]


@functools.cache
def _reader() -> TypeAdapter[FitStatistics]:
    """Stored statistics do not name their family. Only one class has all of their keys, and needs no other."""
    return TypeAdapter(
        FitStatistics
        | RegressionStatistics
        | DiscriminantStatistics
        | PosteriorModeStatistics
        | BayesianStatistics
        | BoostingStatistics
        | TwoStageStatistics
    )


def read_statistics(stored: Any) -> FitStatistics:
    return stored if isinstance(stored, FitStatistics) else _reader().validate_python(stored)


# Statistics as a field of a stored document.
StoredStatistics = Annotated[
    FitStatistics, PlainValidator(read_statistics), PlainSerializer(FitStatistics.document)
]
