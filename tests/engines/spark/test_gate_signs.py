"""The gate's searches beyond single rows, as Spark runs them."""

import numpy as np
import pytest

import monitoring
from monitoring import ScorewatchError
from tests import kit
from tests.jobs.test_identity import steady

pytestmark = pytest.mark.slow


def test_absurd_weights_shifted_numbers_and_a_respelt_flag(spark, tmp_path):
    book = steady(size=200).assign(number=lambda rows: rows.id.str[1:].astype(int), w=1.0)
    book = book.assign(id=book.number, income=book.number * 7, owner=np.where(book.number % 3, "Y", "N"))
    book = book[book.number % 20 > 0]
    kit.workspace(
        tmp_path,
        kit.TINY,
        columns={"weight": "w"},
        characteristics={"numeric": ["income"], "categorical": ["owner"]},
        development={"from": None, "file": "dev.csv", "target": "bad"},
    )
    kit.save(book.assign(owner=book.owner == "Y", bad=book.number < 40), tmp_path / "dev.csv")
    monitoring.ingest(tmp_path, kit.save(book[book.month < "2020-04"], tmp_path / "a.parquet"), spark=spark)
    result = monitoring.run(tmp_path, month="2020-01", spark=spark, until="measure")
    assert result["stability"]["characteristics"]["owner"]["psi"] < 0.1
    last = book[book.month == "2020-04"]
    for name, rows, words in (
        ("b", last.assign(w=np.where(last.number == 51, 1e9, 1)), "rows count as 1,"),
        ("c", last.assign(id=last.id + 1), "characteristics that another number had"),
    ):
        with pytest.raises(ScorewatchError, match=words):
            monitoring.ingest(tmp_path, kit.save(rows, tmp_path / f"{name}.parquet"), spark=spark)
