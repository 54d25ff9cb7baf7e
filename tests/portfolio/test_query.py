"""A query on a wide file reads only the characteristics that it names."""

import pytest

from monitoring.models.binning.bins import Binning, intervals
from monitoring.portfolio.samples.query import ColumnPruner
from monitoring.portfolio.samples.sample import Exclusions, Sample
from monitoring.warehouse.database import scratch_database


@pytest.fixture
def wide():
    """A sample, and the characteristics that each query on it has been given."""
    asked = []

    def only(names):
        asked.append(names)
        columns = "".join(f', n as "num_{name}"' for name in names)
        return f"select 1e0 as weight, n > 7 as is_bad, false as left_early{columns} from range(10) as t(n)"

    with scratch_database() as database:
        # The view gives no rows, so any that are counted came from the narrow query.
        database.execute(f"create view wide as {only(['a', 'ab', 'b'])} where false")
        asked.clear()
        pruner = ColumnPruner("wide", {f'"num_{name}"': name for name in ("a", "ab", "b")}, only)
        yield Sample(database, "select * from wide", pruner=pruner), asked


def test_a_query_gets_the_columns_that_it_names(wide):
    sample, asked = wide
    halves = Binning(name="ab", numeric=True, bins=intervals([4.0]))
    [rows] = sample.count_bins([(halves, '"num_ab"')])
    assert [row["accounts"] for row in rows] == [4, 6]
    assert asked == [["ab"]]


def test_it_also_gets_those_that_earlier_steps_name(wide):
    sample, asked = wide
    scored = sample.where('"num_b" < 6').adding(score='nullif("num_a", 0)')
    assert scored.exclusions() == Exclusions(not_scored=1, unknown=0, left_early=0, left_early_share=0)
    assert asked == [["a", "b"]]
