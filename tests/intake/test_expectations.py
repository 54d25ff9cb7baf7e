"""Users' own expectations. Each case's count of failing rows can be read off the table."""

import pytest

from monitoring.errors import InputError, SettingsError
from monitoring.intake.gate import pass_gate
from monitoring.intake.local import batches
from monitoring.intake.local.staged import stage_snapshot
from monitoring.settings import load_settings
from monitoring.warehouse.database import scratch_database
from tests import kit

LOANS = """id,opened,month,score,dpd,term,Loan Type,fee,staff,due,zip
A1,2020-01-15,2020-03-31,500,0,12,card,10,true,2021-01-01,01234
A2,2020-02-15,2020-03-31,510,0,12,card,,false,2021-01-01,01235
A3,2020-03-15,2020-03-31,520,30,24,auto,30,false,2019-01-01,99999
A4,2020-03-20,2020-03-31,530,0,36,auto,-5,false,2022-06-30,123
"""
HEADINGS = LOANS.partition("\n")[0].split(",")
COMPARISON = '{ type = "comparison", column = { name = "Loan Type" }, operator = "IN", parameter = ["auto"] }'


@pytest.fixture
def judge(tmp_path):
    def findings(name, arguments, text=LOANS, action="warn"):
        kit.workspace(tmp_path, kit.TINY, characteristics={"categorical": ["term"]})
        with (tmp_path / "scorewatch.toml").open("a") as file:
            own = f'type = "expect_{name}", action = "{action}", {arguments}'
            file.write(f"quality = {{ expectations = [{{ {own} }}] }}\n")
        (tmp_path / "loans.csv").write_text(text)
        settings = load_settings(tmp_path)
        with scratch_database() as database:
            staged = stage_snapshot(database, settings, tmp_path / "loans.csv", None, False)
            assert "fee" not in {field.heading for field in staged.fields.values()}
            return [each for each in pass_gate(staged, settings, True) if not each.passed]

    return findings


def where(condition):
    return "column_values_to_be_between", f'column = "score", max_value = 0, row_condition = {condition}'


CASES = [
    (*where("""'col("Loan Type") == "card"', condition_parser = "great_expectations" """), 2),
    (*where("""'`Loan Type` == "auto" and fee > 0', condition_parser = "pandas" """), 1),
    (*where("'term == 12'"), 2),
    ("column_values_to_be_between", 'column = "opened", min_value = 2020-02-15, max_value = "2020-03-15"', 2),
    ("column_values_to_not_be_in_set", 'column = "term", value_set = [12]', 2),
    ("column_values_to_be_between", 'column = "fee", min_value = 0', 1),
]
MORE_CASES = [
    ("column_pair_values_a_to_be_greater_than_b", 'column_A = "term", column_B = "dpd"', 1),
    (*where(COMPARISON), 2),
    (*where("""'col("fee").notnull()'"""), 3),
    (*where("""'term == "24" | 30 < term'"""), 2),
    (*where("""'opened == "2020-02-15" or opened > "2020-03-16"'"""), 2),
    (*where("""'month == "2020-03" and not staff'"""), 3),
    (*where("""'zip.str.startswith("012") & due > opened'"""), 2),
    (*where("'staff == True'"), 1),
    (*where("'dpd > 500'"), None),
    ("column_values_to_be_null", """column = "fee", row_condition = 'loan_type == "card"'""", 1),
    ("column_values_to_be_between", 'column = "month", min_value = "2020-03-31"', 0),
    ("column_values_to_be_between", 'column = "term", max_value = 24', 1),
    ("column_values_to_be_in_set", 'column = "due", value_set = [2021-01-01]', 2),
    ("column_values_to_be_in_set", 'column = "dpd", value_set = ["0"]', 1),
    ("column_values_to_be_in_set", 'column = "staff", value_set = [false]', 1),
    ("column_values_to_match_regex", r"""column = "score", regex = '^5[01]0$'""", 2),
    ("column_values_to_match_strftime_format", 'column = "opened", strftime_format = "%Y-%m-%d"', 0),
    ("column_value_lengths_to_equal", 'column = "zip", value = 5', 1),
    ("column_pair_values_a_to_be_greater_than_b", 'column_A = "due", column_B = "opened"', 1),
    (
        "column_pair_values_to_be_in_set",
        'column_A = "term", column_B = "dpd", value_pairs_set = [[12, 0]]',
        2,
    ),
    ("multicolumn_sum_to_equal", 'column_list = ["score", "dpd"], sum_total = 550', 3),
    ("compound_columns_to_be_unique", 'column_list = ["term", "loan type"]', 2),
]


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("term != 12", 2),
        ('term in ["A", 12] & 12.0 == term', 2),
        ('col("fee").notNull()', 3),
        ('opened <= "2020-01"', 1),
        ('"2020-02" < opened', 2),
        ('opened.between("2020-01-20", "2020-02")', 1),
    ],
)
def test_a_conditions_values_are_read_as_its_columns_are(judge, condition, rows):
    found = judge(*where(f"'{condition}'"), LOANS.replace(",24,", ",A,"))
    assert [each.rows for each in found] == [rows]


@pytest.mark.parametrize(
    ("name", "arguments", "rows"),
    [*CASES, *(pytest.param(*each, marks=pytest.mark.slow) for each in MORE_CASES)],
)
def test_the_rows_that_fail(judge, name, arguments, rows):
    assert [each.rows for each in judge(name, arguments)] == ([] if rows == 0 else [rows])


@pytest.mark.parametrize(
    ("name", "passing", "failing"),
    [
        (
            "table_columns_to_match_ordered_list",
            f"column_list = {HEADINGS}",
            f"column_list = {HEADINGS[::-1]}",
        ),
        *(
            pytest.param(*each, marks=pytest.mark.slow)
            for each in [
                (
                    "table_columns_to_match_set",
                    f"column_set = {HEADINGS[::-1]}",
                    f"column_set = {HEADINGS[1:]}",
                ),
                (
                    "column_kl_divergence_to_be_less_than",
                    *(
                        'column = "term", threshold = 0.1, '
                        f"partition_object = {{ values = [12, 24, 36], weights = {w} }}"
                        for w in ([0.5, 0.25, 0.25], [0.1, 0.1, 0.8])
                    ),
                ),
                ("table_column_count_to_equal", "value = 11", "value = 6"),
                ("column_to_exist", 'column = "loan_type"', 'column = "ltv"'),
                ("table_row_count_to_equal", "value = 1, row_condition = 'fee < 0'", "value = 1"),
                ("column_max_to_be_between", *(f'column = "due", max_value = 202{n}-01-01' for n in (3, 2))),
                ("column_mean_to_be_between", *(f'column = "term", min_value = {n}' for n in (21, 22))),
                ("column_values_to_be_of_type", *(f'column = "{c}", type_ = "int64"' for c in ("fee", "id"))),
                ("column_values_to_be_of_type", *(f'column = "{c}", type_ = "str"' for c in ("id", "fee"))),
            ]
        ),
    ],
)
def test_a_whole_table_or_column(judge, name, passing, failing):
    assert (len(judge(name, passing)), len(judge(name, failing))) == (0, 1)


@pytest.mark.parametrize(
    ("name", "arguments", "action"),
    [
        ("column_values_to_not_be_outliers", 'column = "score"', "warn"),
        (
            "column_value_z_scores_to_be_less_than",
            'column = "score", threshold = 3, double_sided = true',
            "set aside",
        ),
    ],
)
def test_outliers_are_judged_on_the_whole_month(judge, monkeypatch, name, arguments, action):
    """Sorted scores, of which only the last is far from the month's. 700 is far from those in its batch."""
    monkeypatch.setattr(batches, "BATCH_CELLS", 1000)
    scores = [700, *[500] * 149, *[700] * 149, 5000]
    rows = "".join(f"A{at},2020-01-15,2020-03,{score},0,12\n" for at, score in enumerate(scores))
    [found] = judge(name, arguments, f"id,opened,month,score,dpd,term\n{rows}", action)
    assert found.rows == 1


def test_a_value_that_cannot_be_read_does_not_pass_as_missing(judge):
    text = LOANS.replace(",-5,", ",lots,")
    with pytest.raises(InputError, match='line 5, column "fee": "lots" is not a number'):
        judge("column_values_to_be_between", 'column = "fee", min_value = 0', text, "refuse")


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        (*where("'fees > 0'"), 'Did you mean "fee"'),
        (*where("'fee.isBlank()'"), "expect_column_values_to_be_between .*fee.isBlank"),
        (*where("'fee >'"), "row_condition .* cannot be used"),
        (*where('{ type = "xor" }'), "row_condition .* cannot be used"),
        ("column_values_to_be_between", 'column = "due", max_value = "soon"', "Write it as 2024-03-31"),
    ],
)
def test_a_broken_expectation_says_how(judge, name, arguments, message):
    with pytest.raises(SettingsError, match=message):
        judge(name, arguments)
