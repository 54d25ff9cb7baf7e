"""What a model is monitored against: its development sample, counted once and frozen."""

from collections.abc import Mapping, Sequence

from monitoring.errors import UndefinedError
from monitoring.measure.profile import DECILES, Profile, characteristic_profile, quantile_edges, score_profile
from monitoring.measure.sample import Sample
from monitoring.models.bins import Stored
from monitoring.models.documents import Model
from monitoring.models.scorecard import Scorecard
from monitoring.stats.discrimination import Estimate, discrimination


class Performance(Stored):
    """How the model ranked at development."""

    accounts: int
    bads: int
    gini: Estimate | None = None
    ks: float | None = None
    reason: str | None = None


class Baseline(Stored):
    score: Profile
    characteristics: dict[str, Profile]
    performance: Performance

    @property
    def accounts(self) -> int:
        return sum(cell.accounts for cell in self.score.cells.values())


def freeze(
    model: Model,
    population: Sample,
    performance: Performance,
    kinds: Mapping[str, bool],
    special: Mapping[str, Sequence[float]],
    bands: Sequence[float] = (),
) -> Baseline:
    """Count a scored development sample into the bins that later months will use."""
    scored = {each.name: each for each in model.characteristics} if isinstance(model, Scorecard) else {}
    return Baseline(
        score=score_profile(population, bands or quantile_edges(population, "score", DECILES)),
        characteristics={
            name: characteristic_profile(population, name, numeric, special.get(name, ()), scored.get(name))
            for name, numeric in kinds.items()
        },
        performance=performance,
    )


def performance_of(sample: Sample, higher_is: str) -> Performance:
    counts, _ = sample.score_counts(higher_is)
    try:
        found = discrimination(counts)
    except UndefinedError as error:
        return Performance(accounts=counts.accounts, bads=counts.bads, reason=str(error))
    return Performance(accounts=counts.accounts, bads=counts.bads, gini=found.gini, ks=found.ks)
