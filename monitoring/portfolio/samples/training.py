"""Rows for fitting: the only accounts that leave SQL."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitoring.models.training import Loans, TrainingSet
from monitoring.names import category_key
from monitoring.portfolio.samples.sample import BorrowerLoans, Sample
from monitoring.settings.schema import Characteristics
from monitoring.warehouse.sqltext import stored_column


@dataclass(frozen=True)
class TrainingRows:
    """A training set in order of cohort, and whose each of its rows is."""

    training: TrainingSet
    accounts: Any
    cohorts: Any

    @functools.cached_property
    def accounts_numbered(self) -> Any:
        import pandas as pd

        return pd.factorize(self.accounts)[0]


def training_rows(sample: Sample, characteristics: Characteristics) -> TrainingRows:
    kinds, borrower_loans = characteristics.modelled, sample.borrower_loans
    frame = _fetch(sample, "portfolio/samples/training_rows", kinds)
    training = TrainingSet(
        _typed(frame, kinds),
        frame["is_bad"].to_numpy(dtype=bool),
        frame["weight"].to_numpy(dtype=float),
        characteristics.special,
        frame["borrower"].to_numpy(),
        loans=_loans(sample, borrower_loans, kinds, frame)
        if borrower_loans and borrower_loans.is_fitted_to
        else None,
    )
    return TrainingRows(training, *(frame[name].to_numpy() for name in ("account", "cohort")))


def _loans(sample: Sample, borrower_loans: BorrowerLoans, kinds: dict[str, bool], owners: Any) -> Loans:
    import pandas as pd

    kinds = kinds | ({borrower_loans.product: False} if borrower_loans.product else {})
    if borrower_loans.borrower:
        frame = _fetch(
            sample, "portfolio/samples/training_loans", kinds, loans=borrower_loans.loans_with_outcomes()
        )
        wanted, known = (pd.MultiIndex.from_frame(each[["account", "cohort"]]) for each in (frame, owners))
        owner = known.get_indexer(wanted)
    else:
        frame, owner = _fetch(sample, "portfolio/samples/training_rows", kinds), np.arange(len(owners))
    return Loans(
        rows=_typed(frame, kinds),
        is_bad=frame["is_bad"].astype("boolean").fillna(False).to_numpy(dtype=bool),
        known=frame["is_bad"].notna().to_numpy(),
        owner=owner,
        product=borrower_loans.product,
        borrower=borrower_loans.borrower,
    )


def _fetch(sample: Sample, query: str, kinds: dict[str, bool], **parts: Any) -> Any:
    columns = [f"{stored_column(*each)} as input_{position}" for position, each in enumerate(kinds.items())]
    return sample.engine.frame(query, sample=sample.relation, columns=columns, **parts)


def _typed(frame: Any, kinds: dict[str, bool]) -> Any:
    import pandas as pd

    rows = {}
    for position, (name, numeric) in enumerate(kinds.items()):
        values = frame[f"input_{position}"]
        rows[name] = values.astype(float) if numeric else as_categories(*pd.factorize(values))
    return pd.DataFrame(rows, index=frame.index)


def as_categories(codes: Any, names: Sequence[str]) -> Any:
    """`codes` are places in `names`, or -1 for missing. Of a category's spellings, the first in order is kept."""
    import pandas as pd

    spellings: dict[str, str] = {}
    for name in sorted(names):
        spellings.setdefault(category_key(name), name)
    places = {key: place for place, key in enumerate(spellings)}
    recoded = np.array([*(places[category_key(name)] for name in names), -1], dtype=np.int32)
    return pd.Categorical.from_codes(recoded[codes], list(spellings.values()))
