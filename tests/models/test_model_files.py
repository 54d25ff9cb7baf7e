"""A model's JSON gets the checks of a points table, and has limits."""

import json

import pytest

from monitoring.errors import InputError
from monitoring.models.documents import model_document, model_from_document, model_hash, read_model

LOW, HIGH = {"kind": "interval", "high": 30}, {"kind": "interval", "low": 30}


def card(*bins, numeric=True, points=1, copies=1, **more):
    characteristic = {"name": "x", "numeric": numeric, "bins": bins, "points": [points] * len(bins)}
    return {"format": 1, "model": {"kind": "scorecard", "characteristics": [characteristic] * copies, **more}}


def boosted(**tree):
    nodes = {
        "feature": [0] * 3,
        "value": [1] * 3,
        "missing_left": [True] * 3,
        "left": [1, 0, 0],
        "right": [2, 0, 0],
    }
    model = {"features": [{"name": "x", "numeric": True}], "intercept": 0, "trees": [nodes | tree]}
    return {"format": 1, "model": {"kind": "boosted trees", **model}}


def deep_tree(levels):
    split = '{"question": {"name": "x", "numeric": true, "low": 1}, "no": {"loan_score": 1}, "yes": '
    root = split * levels + '{"loan_score": 1}' + "}" * levels
    return f'{{"format": 1, "model": {{"kind": "two-stage", "points": [1], "trees": [{{"root": {root}}}]}}}}'


FAULTS = {
    "overlaps": card(LOW, HIGH | {"low": 25}),
    'category "A" is also in bin 1': card({"categories": ["a"]}, {"categories": ["A"]}, numeric=False),
    "missing is also": card({"missing": True}, {"missing": True}),
    "bin 1 is empty": card(LOW | HIGH),
    "holds categories, but": card({"categories": ["a"]}),
    "holds numbers, but": card(LOW, numeric=False),
    "needs either values": card({"low": 30}),
    "takes no value": card({}),
    "has no bins": card(),
    "needs a characteristic": card(LOW, copies=0),
    '"x" is given twice': card(LOW, copies=2),
    'points of "x" must be from': card(LOW, points=1e308),
    "points.0 is not a finite number": card(LOW, points=float("nan")),
    "high is not a finite number": card(LOW | {"high": 10**400}),
    "statistics.gini is not a finite number": card(LOW) | {"statistics": {"gini": float("inf")}},
    "odds and points to double must be": card(LOW, scale={"to_double": 1e-320}),
    "a character that text cannot have": card({"categories": ["\ud800"]}, numeric=False),
    "features that the model lists": boosted(feature=[4, 0, 0]),
    "a leaf must be from": boosted(value=[1, 1e300, 1]),
    "must not meet again": boosted(right=[1, 0, 0]),
    '"format" is given twice': '{"format": 1, "format": 1}',
    "format is not a finite number": '{"format": ' + "9" * 5000 + "}",
    "nested more deeply than the limit of 100": deep_tree(150),
    "nested more deeply": "[" * 100_000,
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_model_is_refused_with_its_cause(tmp_path, message):
    document = FAULTS[message]
    (tmp_path / "m.json").write_text(document if isinstance(document, str) else json.dumps(document))
    with pytest.raises(InputError, match=f"m.json is not a usable model: .*{message}"):
        read_model(tmp_path / "m.json")


def test_a_stored_model_opens_whatever_its_bins():
    assert model_from_document(FAULTS["overlaps"], "v1").inputs == {"x": True}


def test_a_card_without_base_points_or_closed_ends_keeps_its_json_and_hash():
    model = model_from_document(card(LOW, HIGH), "v1")
    stored = model_document(model)["model"]
    assert set(stored) == {"kind", "family", "characteristics", "scale", "link"}
    assert set(stored["characteristics"][0]["bins"][0]) == {
        "kind",
        "low",
        "high",
        "categories",
        "codes",
        "missing",
    }
    assert model_hash(model) == "67f84755ae4ac480553a73ac3c95da8e044f5156929c0148b93f82bf186b7797"
