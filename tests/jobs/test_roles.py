"""What `compare` and `fit` make of a column, and how a user settles it."""

import zipfile

import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring import ScorewatchError
from monitoring.cli.arguments import parse
from tests import kit
from tests.wide_exports import people


@pytest.fixture
def loans():
    rng, size = np.random.default_rng(0), 600
    group = rng.integers(1, 7, size)
    bad = rng.random(size) < np.where(group % 2, 0.5, 0.05)
    return pd.DataFrame({"score": rng.integers(500, 560, size), "group": group, "bad": bad * 1})


@pytest.fixture
def compare(tmp_path):
    def run(then, now, **options):
        paths = kit.save(then, tmp_path / "then.parquet"), kit.save(now, tmp_path / "now.csv")
        return monitoring.compare(*paths, score="score", higher_is="safer", **options)

    return run


@pytest.fixture
def fit(tmp_path):
    def run(frame, target="bad", **options):
        path = kit.save(frame, tmp_path / "loans.csv")
        return monitoring.fit(path, target=target, out=tmp_path / "model.json", **options)

    return run


def written(folder):
    """All the text of the reports in a folder."""
    texts = [
        path.read_text("utf-8") for path in folder.rglob("*") if path.suffix in (".html", ".json", ".eml")
    ]
    for book in map(zipfile.ZipFile, folder.rglob("*.xlsx")):
        texts += [book.read(name).decode() for name in book.namelist()]
    return " ".join(texts).lower()


@pytest.mark.parametrize(
    ("then", "now"), [((True, False), (1, 0)), ((1, 0), ("Y", "n")), (("t", "f"), ("Yes", "No"))]
)
def test_a_flag_shifts_by_its_meaning_and_not_its_spelling(compare, then, now):
    frames = (
        pd.DataFrame({"score": 1, "owner": [yes] * count + [no] * (100 - count)})
        for (yes, no), count in ((then, 90), (now, 80))
    )
    assert compare(*frames)["stability"]["characteristics"]["owner"]["psi"] == pytest.approx(0.0811, abs=5e-5)


def test_all_three_commands_leave_out_the_same_columns(compare, fit, loans, tmp_path):
    extra = {
        "ref": [f"{each}" if each % 50 else f"X{each}" for each in range(1000, 1600)],
        "signed": pd.date_range("2020-01-01", periods=600).date,
        "holder": people(np.random.default_rng(1), 600),
        "loan_id": range(600),
    }
    frame = loans.assign(**extra)
    for result in (compare(frame, frame, target="bad"), fit(frame)):
        assert {each.split('"')[1] for each in result["warnings"] if "left out" in each} == set(extra)
    guess = monitoring.init(tmp_path / "watch", tmp_path / "loans.csv")
    assert {*guess["left_out"], *guess["settings"]["columns"].values()} == set(extra)


def test_no_name_is_written_though_the_column_is_kept(compare, loans, tmp_path):
    rng = np.random.default_rng(2)
    then, now = (loans.assign(holder=people(rng, 600), job="Self employed") for _ in range(2))
    now = now.astype({"score": str})
    now.loc[3, "job"], now.loc[4, "score"] = "Zora Quillon", "Zorb Quillon"
    result = compare(then, now, categorical=["holder"], out=tmp_path / "out")
    assert "quill" not in written(tmp_path / "out")
    holder, job = (result["stability"]["characteristics"][name] for name in ("holder", "job"))
    assert [(each["accounts"], each["psi"]) for each in holder["bins"]] == [
        (599, pytest.approx(holder["psi"]))
    ]
    assert [each["bin"] for each in job["bins"]] == ["Self employed", "1 value not shown"]


def test_codes_predict_as_categories(fit, loans):
    coded = loans.rename(columns={"group": "purpose_code"})
    gini = fit(loans, categorical=["Group"])["in_sample_gini"]
    assert gini == fit(coded)["in_sample_gini"] > 0.5


def test_a_code_can_be_kept_a_number(compare, loans):
    coded = loans.rename(columns={"group": "purpose_code"})
    bins = compare(coded, coded, numeric=["purpose_code"])["stability"]["characteristics"]["purpose_code"][
        "bins"
    ]
    assert bins[0]["bin"].startswith("[-inf,")


def test_bad_values_name_the_bads_and_blanks_stay_unknown(fit, compare, loans):
    words = np.where(loans.bad, np.resize(["Charged Off", "DEFAULT"], 600), "Fully Paid").astype(object)
    words[:10], words[10:15] = None, "NA"
    frame = loans.assign(bad=words)
    with pytest.raises(ScorewatchError, match=r'(?s)fully paid.*--bad-value "(charged off|default)"'):
        fit(frame)
    with pytest.raises(ScorewatchError, match='Did you mean "charged off"'):
        fit(frame, bad_value=["Charge Off"])
    bad = ["Charged Off", "default"]
    found = fit(frame, bad_value=bad, categorical=["group"])
    assert (found["bads"], found["unknown_outcomes"]) == (loans.bad[15:].sum(), 15)
    assert compare(frame, frame, target="bad", bad_value=bad)["discrimination"]["bads"] == found["bads"]


@pytest.mark.parametrize("target", ["is_good", "NotDefault", "fully_paid"])
def test_a_target_that_marks_goods_is_questioned(compare, loans, target):
    frame = loans.assign(**{target: loans.pop("bad") == 0})
    with pytest.raises(ScorewatchError, match="--bad-value"):
        compare(frame, frame, target=target)
    assert (
        compare(frame, frame, target=target, bad_value=[0])["discrimination"]["bads"]
        == (~frame[target]).sum()
    )


def test_a_special_code_keeps_to_its_column(compare, loans):
    frame = loans.assign(other=loans.group, score=loans.score.mask(loans.index < 7, 6))
    found = compare(frame, frame, special=["group=3", "score=6"])["stability"]
    labels = {
        name: [each["bin"] for each in shift["bins"]] for name, shift in found["characteristics"].items()
    }
    assert ("3" in labels["group"], "3" in labels["other"]) == (True, False)
    assert found["score"]["bins"][-1]["accounts"] == 7


def test_the_flags_reach_the_functions_arguments():
    given = parse(
        [
            "fit",
            "f",
            "--target",
            "t",
            "--out",
            "o",
            "--special",
            "-9",
            "--special",
            "a=-1",
            "--bad-value",
            "0",
            "--numeric",
            "a",
        ]
    )
    assert (given["special"], given["bad_value"], given["numeric"]) == (["-9", "a=-1"], ["0"], ["a"])


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"categorical": ["grop"]}, 'Did you mean "group"'),
        ({"categorical": ["group"], "numeric": ["group"]}, "Choose one"),
        ({"numeric": ["group"], "ignore": ["group"]}, "not a characteristic"),
        ({"special": {"group": ["x"]}}, "COL=NUMBER"),
        ({"bad_value": [1]}, "needs --target"),
        ({"memory_mb": 10**20}, "--memory-mb must be"),
        ({"threads": 10**6}, "--threads must be"),
    ],
)
def test_wrong_arguments_are_named(compare, loans, options, said):
    with pytest.raises(ScorewatchError, match=said):
        compare(loans, loans, **options)


@pytest.mark.parametrize("weights", [1e308, 1e-320, [1e6] + [1] * 599])
def test_absurd_weights_are_refused(compare, fit, loans, weights):
    frame = loans.assign(w=weights)
    for run in (lambda: compare(frame, frame, weight="w"), lambda: fit(frame, weight="w")):
        with pytest.raises(ScorewatchError, match='column "w"'):
            run()


def test_the_limit_on_categories_holds_in_the_current_file(compare):
    then = pd.DataFrame({"score": 1, "shop": ["a", "b"] * 50})
    now = pd.DataFrame({"score": 1, "shop": [f"s{each}" for each in range(10_001)]})
    with pytest.raises(
        ScorewatchError, match=r'now.csv, column "shop": more than 10,000 categories.*--ignore'
    ):
        compare(then, now)


def test_the_misread_examples(shared, tmp_path):
    cases = shared / "cases/misread"

    def compare(case, files=("dev.csv", "now.csv")):
        paths = (cases / case / name for name in files)
        return monitoring.compare(*paths, score="score", higher_is="safer", out=tmp_path / case)

    def fit(case, target="bad", **options):
        return monitoring.fit(cases / case / "loans.csv", target=target, out=tmp_path / "m.json", **options)

    def init(case):
        return monitoring.init(tmp_path / case, cases / case / "loans.csv")

    for files in (("dev.csv", "now.csv"), ("now.csv", "dev.csv")):
        assert compare("flag-spelling", files)["stability"]["characteristics"]["homeowner"]["psi"] == 0
    result = compare("ids-and-dates-as-characteristics")
    assert list(result["stability"]["characteristics"]) == ["term"]
    assert all(f'"{name}" was left out' in " ".join(result["warnings"]) for name in ("loan_id", "opened"))
    assert compare("names-in-the-pack")["stability"]["characteristics"] == {}
    assert "invented firm" not in written(tmp_path / "names-in-the-pack")
    settings = init("name-guessed-as-account")["settings"]
    assert settings["columns"].get("account") in (None, "column 1")
    assert settings["characteristics"] == {"numeric": ["Amount"], "categorical": ["State"]}
    assert list(init("payments-since-opening-as-characteristics")["leaks"]) == ["CustomerPrincipalPayments"]
    with pytest.raises(ScorewatchError, match="--bad-value"):
        fit("outcome-words", "loan_status")
    found = fit("outcome-words", "loan_status", bad_value=["Charged Off"])
    assert (found["bads"], found["accounts"]) == (50, 200)
    gini = fit("integer-codes-as-categories", categorical=["purpose_code"])["in_sample_gini"]
    assert gini == pytest.approx(0.45, abs=0.03)
