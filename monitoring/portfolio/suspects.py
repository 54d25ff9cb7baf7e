"""The inputs of an application model that may date from after scoring, in a portfolio or a training set."""

import functools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from monitoring.intake.headings import suggests
from monitoring.intake.leaks.changes import SnapshotChanges, count_changes
from monitoring.intake.leaks.rows import MAX_ROWS, LeakColumn, LeakRows, as_floats
from monitoring.intake.leaks.suspects import Suspect, find_suspects, of_model, with_strongest
from monitoring.models.model import Model
from monitoring.models.training import TrainingSet
from monitoring.months import Month
from monitoring.portfolio.development import from_file
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.sampling import at_most
from monitoring.portfolio.version import Version
from monitoring.settings import Settings
from monitoring.settings.modelling import FAMILIES
from monitoring.stats.discrimination import Floats
from monitoring.warehouse.database import subquery
from monitoring.warehouse.sqltext import stored_column

SNAPSHOTS_COMPARED = 12


def has_ceiling(model: Model, settings: Settings) -> bool:
    """A behavioural score can honestly rank that well, and a lender's own model was not chosen by Scorewatch."""
    return not settings.is_behavioural and model.family in FAMILIES


def is_above_ceiling(version: Version, settings: Settings) -> bool:
    """By its development Gini, which for a challenger is on the hold-out."""
    gini = version.baseline.performance.gini
    return has_ceiling(version.model, settings) and bool(
        gini and gini.value > settings.policy.ceiling_in_force
    )


def suspects_in(portfolio: Portfolio, model: Model, development_load: int | None = None) -> list[Suspect]:
    """For a model above the ceiling: every suspect, used or not, and any input that is stronger than those."""
    changes_of = functools.cache(functools.partial(_changes, portfolio))
    found: dict[str, Suspect] = {}
    for rows in _evidence(portfolio, model, development_load):
        for each in with_strongest(model.inputs, find_suspects(rows, changes_of), rows):
            found.setdefault(each.characteristic, each)
    return of_model(model.inputs, list(found.values()))


def suspect_inputs(portfolio: Portfolio, model: Model, development_load: int | None = None) -> list[Suspect]:
    """For one under the ceiling: only those that it reads. Snapshots are costly, and are read only to clear one."""
    if not has_ceiling(model, portfolio.settings):
        return []
    found: dict[str, Suspect] = {}
    for rows in _evidence(portfolio, model, development_load):
        accused = {each.characteristic for each in find_suspects(rows)} & model.inputs.keys()
        changes = {name: _changes(portfolio, name) for name in accused}
        for each in find_suspects(rows, changes.get) if accused else []:
            if each.characteristic in accused:
                found.setdefault(each.characteristic, each)
    return list(found.values())


def _evidence(portfolio: Portfolio, model: Model, development_load: int | None) -> Iterator[LeakRows]:
    """Every account so far, and first the model's development file if it has one."""
    settings = portfolio.settings
    candidates = {
        name: numeric
        for name, numeric in settings.monitored.modelled.items()
        if name in model.inputs or name not in settings.model.force_out
    }
    if development_load is not None:
        yield _drawn(from_file(portfolio.book.engine, settings, development_load).every, candidates)
    if not portfolio.book.snapshots:
        return
    every = portfolio.every(portfolio.cohorts())
    # What was recorded after scoring knows of a default at any age, not only within the window.
    ever_bad = f"select * exclude (is_bad), default_age is not null as is_bad from {every.relation}"
    yield _drawn(replace(every, sql=ever_bad), candidates)


def _drawn(sample: Sample, kinds: dict[str, bool]) -> LeakRows:
    columns = [f"{stored_column(*each)} as input_{position}" for position, each in enumerate(kinds.items())]
    drawn = at_most(sample, MAX_ROWS, "drawn_for_suspects").sample
    found = drawn.arrays("portfolio/samples/training_rows", columns=["default_age", *columns])
    return LeakRows(
        columns={
            name: LeakColumn.of(found[f"input_{position}"], numeric)
            for position, (name, numeric) in enumerate(kinds.items())
        },
        is_bad=np.asarray(found["is_bad"], dtype=bool),
        **{name: as_floats(found[name]) for name in ("weight", "cohort", "default_age")},
    )


def _changes(portfolio: Portfolio, name: str) -> SnapshotChanges | None:
    book = portfolio.book
    if len(book.snapshots) < 2:
        return None
    rows = subquery(
        "portfolio/snapshot_rows", identities=book.identities, visible=book.snapshots[-SNAPSHOTS_COMPARED:]
    )
    loans = portfolio.accounts.loans(portfolio.cohorts(), [], portfolio.window)
    bads = f"(select account from {loans} where default_age is not null)"
    column = stored_column(name, portfolio.settings.monitored.modelled[name])
    return count_changes(book.engine, rows, "account", column, bads)


def leak_rows_of(training: TrainingSet) -> LeakRows:
    """A file that is fitted to has no dates of default, and cohorts only if a heading says so."""
    rng, weight, kept = np.random.default_rng(0), training.weight.copy(), []
    for side in map(np.flatnonzero, (training.is_bad, ~training.is_bad)):
        kept.append(rng.choice(side, min(len(side), MAX_ROWS // 2), replace=False))
        weight[side] *= len(side) / max(len(kept[-1]), 1)
    chosen = np.sort(np.concatenate(kept))
    columns, unknown = {}, np.full(len(chosen), np.nan)
    cohort: Floats | None = None
    for name, values in training.rows.iloc[chosen].items():
        if values.dtype != "category":
            columns[str(name)] = LeakColumn(values.to_numpy(), True)
            continue
        codes, labels = values.cat.codes.to_numpy(), list(values.cat.categories)
        columns[str(name)] = LeakColumn(np.where(codes < 0, np.nan, codes), False)
        is_date = labels and all(re.fullmatch(r"(19|20)\d\d-(0[1-9]|1[0-2])", each) for each in labels)
        if cohort is None and is_date and suggests(str(name), "opened"):
            cohort = np.array([*(Month.parse(each).number for each in labels), np.nan])[codes]
    return LeakRows(
        columns=columns,
        is_bad=training.is_bad[chosen],
        weight=weight[chosen],
        cohort=unknown if cohort is None else cohort,
        default_age=unknown,
    )
