from collections import Counter

import numpy as np
import pytest

from monitoring.intake.column_roles import Role, judge_column, private_values, tally
from monitoring.intake.headings import marks_goods, means_default
from monitoring.intake.reader import Kind
from tests.wide_exports import people

RNG = np.random.default_rng(0)
NUMBER, TEXT = Kind.NUMBER, Kind.TEXT
COLUMNS = [
    ("v1", NUMBER, RNG.permutation(500), Role.IDENTIFIER),
    ("v2", NUMBER, 7_000_001 + RNG.choice(30_000, 2000, replace=False), Role.IDENTIFIER),
    ("member_id", NUMBER, RNG.integers(10**6, size=60), Role.IDENTIFIER),
    ("zip", NUMBER, RNG.integers(10_000, 10_400, 3000), Role.IDENTIFIER),
    ("v3", TEXT, [f"A{each}" for each in range(40)], Role.IDENTIFIER),
    ("v4", NUMBER, RNG.choice(10**6, 300, replace=False), Role.NUMBER),
    ("income", NUMBER, np.arange(500), Role.NUMBER),
    ("region_population", NUMBER, RNG.integers(10**5, size=900), Role.NUMBER),
    ("years_of_education", NUMBER, RNG.integers(20, size=900), Role.NUMBER),
    ("vehicle_year", NUMBER, RNG.integers(2001, 2020, 900), Role.NUMBER),
    ("ApprovalFY", NUMBER, RNG.integers(2001, 2020, 900), Role.DATE),
    ("v5", TEXT, ["Q1 2019", "Q2 2019"] * 30, Role.DATE),
    ("purpose_code", NUMBER, RNG.integers(9, size=900), Role.CODE),
    ("v6", TEXT, people(RNG, 200) * 12, Role.FREE_TEXT),
    ("customer_name", TEXT, people(RNG, 15) * 40, Role.FREE_TEXT),
    ("v7", TEXT, [f"a{each}@example.com" for each in range(150)] * 3, Role.FREE_TEXT),
    ("product_name", TEXT, ["Car loan", "Home loan"] * 99, Role.CATEGORY),
    ("address_state", TEXT, [f"S{each}" for each in range(50)] * 9, Role.CATEGORY),
    ("dealer", TEXT, [f"D{each}" for each in range(600)] * 7, Role.CATEGORY),
    ("v8", TEXT, ["N", "S", "T"] * 30, Role.CATEGORY),
    ("v9", TEXT, ["True", "false", "NA"] * 30, Role.FLAG),
    ("v10", NUMBER, [0.0, 1.0] * 30, Role.FLAG),
]


@pytest.mark.parametrize(("heading", "kind", "values", "role"), COLUMNS, ids=[each[0] for each in COLUMNS])
def test_a_columns_role(heading, kind, values, role):
    assert judge_column(heading, kind, tally(Counter(values).items())).role is role


def test_headings_of_a_target_that_marks_goods():
    goods = ["is_good", "nondefault", "NotBad", "paid in full", "performing"]
    bads = ["bad", "good_bad", "not.fully.paid", "paid_late", "non_performing", "bad_30_dpd", "y"]
    assert list(filter(marks_goods, goods + bads)) == goods


def test_only_stray_phrases_are_private_among_categories():
    values = {"self employed": 300, "retired": 200, "z": 1, "jane doe": 2}
    assert private_values("job", values) == {"jane doe"}


@pytest.mark.parametrize(
    ("status", "is_default"),
    {
        "Does not meet the credit policy. Status:Charged Off": True,
        "Does not meet the credit policy. Status:Fully Paid": False,
        "Not in default": False,
        "Never defaulted": False,
        "Non-performing": True,
        "CHGOFF": True,
        "Past Due (91-120 days)": True,
        "Late (31-120 days)": False,
    }.items(),
)
def test_statuses_that_mean_a_default(status, is_default):
    assert means_default(status) is is_default
