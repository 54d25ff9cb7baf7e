"""The contract that every kind of model keeps, fitted here or not."""

import ast
import json
import re
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import monitoring
from monitoring.errors import FitError, SettingsError
from monitoring.models.binning.bins import MISSING, OTHER, Bin, intervals
from monitoring.models.boosted_trees import BoostedTrees, Feature, Tree
from monitoring.models.documents import model_document, model_from_document, model_hash
from monitoring.models.external import PdColumn, ScoreColumn, Unfitted
from monitoring.models.loan_trees import LoanTree, Node, TreeSplit, TwoStage
from monitoring.models.model import Model
from monitoring.models.scorecard.model import Characteristic, Scorecard
from monitoring.models.scorecard.points_table import points_table_csv
from monitoring.portfolio.baseline import Performance
from monitoring.reports.model_document.page import Described, model_page
from monitoring.scoring.spellings import with_stored_spellings
from monitoring.scoring.sql import select_sql
from monitoring.settings import Scale
from monitoring.stats.discrimination import ScoreCounts
from monitoring.warehouse.sqltext import quote

# Its words, line break and sign would all be changed by anything that edited the SQL as text.
AWKWARD = "case when\n  @ end"
ROWS = pd.DataFrame(
    {
        "x": [0.01, 0.1, 0.3, 0.6, 0.9, 0.2, -9, np.nan],
        "type": ["card", AWKWARD, "card", None, AWKWARD, "boat", "card", "card"],
        "customer": list("abcdefgh"),
    }
)
TABLE = (
    Characteristic(name="x", numeric=True, bins=(*intervals([0.25]), MISSING), points=(300, 240, 260)),
    Characteristic(name="type", numeric=False, bins=(Bin(categories=(AWKWARD,)), OTHER), points=(280, 250)),
)
SPLIT = Node(
    question=TreeSplit(name="x", numeric=True, high=0.25), yes=Node(loan_score=1), no=Node(loan_score=2)
)
TREES = (LoanTree(types=(AWKWARD,), root=Node(loan_score=3)), LoanTree(root=SPLIT))
STUMP = Tree(
    feature=(0, 0, 0), value=(0.25, -1, 1), missing_left=(False,) * 3, left=(1, 0, 0), right=(2, 0, 0)
)
MODELS = {
    "logit scorecard": Scorecard(characteristics=TABLE),
    "probit scorecard": Scorecard(characteristics=TABLE, link="probit"),
    "two-stage of loans": TwoStage(trees=TREES[1:], points=(600, 540)),
    "two-stage of borrowers": TwoStage(
        product="type", borrower="customer", trees=TREES, points=(600, 540, 500)
    ),
    "boosted trees": BoostedTrees(features=(Feature(name="x", numeric=True),), intercept=-2, trees=(STUMP,)),
    "score": ScoreColumn(column="x", special=(-9,), higher_is="riskier", intercept=-3, slope=2),
    "score without PDs": ScoreColumn(column="x", special=(-9,), higher_is="safer"),
    "PD": PdColumn(column="x", special=(-9,), months=24),
    "PD in points": PdColumn(column="x", special=(-9,), scale=Scale()),
    "recalibrated PD": PdColumn(column="x", special=(-9,), intercept=-1, slope=0.5),
    "unfitted": Unfitted(reason="no outcomes yet"),
}
PACKAGE = Path(monitoring.__file__).parent


@pytest.fixture(params=MODELS.values(), ids=list(MODELS))
def model(request):
    return request.param


def kinds(base=Model):
    return {each for child in base.__subclasses__() for each in (child, *kinds(child))}


def column(name, numeric):
    return quote(name)


def query(sql):
    with duckdb.connect() as database:
        database.register("accounts", ROWS)
        return database.execute(f"select score, pd from ({sql}) order by customer").df().astype(float)


def own_sql(model):
    return f"select *, {model.pd_sql('score')} as pd from (select *, {model.score_sql(column)} as score from accounts)"


def test_every_kind_is_tried():
    assert {type(each) for each in MODELS.values()} == {
        kind for kind in kinds() if "kind" in kind.model_fields
    }


def test_it_reads_back_from_json(model):
    read = model_from_document(json.loads(json.dumps(model_document(model))), "the model")
    assert (read, model_hash(read)) == (model, model_hash(model))


def test_it_reads_only_its_inputs_and_gives_what_it_says(model):
    scores = model.scores(ROWS[list(model.inputs)])
    pds = model.pds(scores)
    assert np.isnan(scores).all() == (model.unfitted_reason is not None)
    assert np.isnan(pds).tolist() == (np.isnan(scores) | (not model.has_pds)).tolist()
    if model.has_pds:
        risk = scores if model.higher_is == "riskier" else -scores
        assert 0 < pds[np.nanargmin(risk)] < pds[np.nanargmax(risk)] < 1
    assert {each.name for each in model.binnings} <= model.categories.keys() <= model.inputs.keys()
    assert (points_table_csv(model) is not None) == bool(model.points_table)
    assert model.scores_loans or not (model.borrower_column or model.loan_types)


def test_its_sql_and_its_export_agree_with_numpy(model):
    if not model.has_sql:
        with pytest.raises(SettingsError, match="has no SQL"):
            select_sql(model)
        return
    scores = model.scores(ROWS)
    for each in (model, with_stored_spellings(model)):
        found = query(own_sql(each))
        assert found["score"].tolist() == pytest.approx(scores.tolist(), abs=1e-12, nan_ok=True)
        assert found["pd"].tolist() == pytest.approx(model.pds(scores).tolist(), abs=1e-12, nan_ok=True)
    exported = query(select_sql(model))
    assert exported["pd"].tolist() == pytest.approx(found["pd"].tolist(), abs=1e-12, nan_ok=True)
    assert exported["score"].rank().equals(found["score"].rank(ascending=model.higher_is == "safer"))


def test_recalibration_keeps_the_scores_and_meets_the_bad_rate(model):
    random = np.random.default_rng(0)
    rows = ROWS[:6].sample(2000, replace=True, random_state=0)
    scores = np.nan_to_num(model.scores(rows))
    risk = scores if model.higher_is == "riskier" else -scores
    is_bad = random.random(2000) < expit(-1 + (risk - risk.mean()) / (risk.std() or 1))
    counts = ScoreCounts.of_rows(risk, is_bad, np.ones(2000))
    if model.unfitted_reason or not model.has_sql:
        with pytest.raises(FitError):
            model.recalibrated(scores, counts)
        return
    new = model.recalibrated(scores, counts)
    assert new.scores(rows).tolist() == scores.tolist()
    assert new.pds(scores).mean() == pytest.approx(is_bad.mean())
    assert (new.has_pds, new.pd_months) == (True, None)


@pytest.mark.parametrize("name", [name for name, each in MODELS.items() if not each.unfitted_reason])
def test_it_has_a_section_in_the_model_document(name):
    described = Described(
        name="book",
        title="v1",
        model=MODELS[name],
        statistics=None,
        in_sample=Performance(accounts=0, bads=0, reason="no outcomes"),
        unseen=None,
        accounts=0,
        exclusions={},
        bad="that defaults",
        weight=None,
        options={},
        sources={},
        warnings=(),
    )
    assert re.search("<h2>(The score|The scorecard|Stage one)", model_page(described))


def class_tests(source):
    """The lines that ask whether something is one kind of model."""
    names = {kind.__name__ for kind in kinds()}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "issubclass"):
            tested = node.args[1]
        elif isinstance(node, ast.MatchClass):
            tested = node.cls
        elif isinstance(node, ast.Compare) and "type(" in ast.unparse(node):
            tested = node
        else:
            continue
        if names & set(re.findall(r"\w+", ast.unparse(tested))):
            yield node.lineno


def test_nothing_outside_models_asks_which_class_a_model_is():
    assert list(class_tests("isinstance(a, int)\nisinstance(a, external.PdColumn | None)")) == [2]
    outside = [
        path
        for path in PACKAGE.rglob("*")
        if path.suffix in (".py", ".html") and PACKAGE / "models" not in path.parents
    ]
    found = [
        f"{path}:{line}" for path in outside if path.suffix == ".py" for line in class_tests(path.read_text())
    ]
    found += [str(path) for path in outside if re.search(r"(?<!\$\.)\bmodel\.kind\b", path.read_text())]
    assert found == []
