import shlex
import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import monitoring
from monitoring.cli.init_text import describe_init
from monitoring.errors import InputError, SettingsError
from monitoring.intake.guess.settings_text import toml_value
from monitoring.jobs.init import init
from monitoring.months import Month
from monitoring.names import heading_key
from monitoring.settings import load_settings
from monitoring.simulation import credit_bureau, loan_book
from tests import kit

SCENARIO = loan_book.Scenario(months=40, new_accounts=250)


@pytest.fixture(scope="module")
def book():
    return kit.book(SCENARIO)


@pytest.fixture
def extract():
    """Simulated loans, one row each. `bureau_score` is honest, with a Gini near 75%."""
    rng, size = np.random.default_rng(1), 4000
    opened = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(0, 1800, size), "D")
    is_bad = rng.random(size) < 0.1
    return pd.DataFrame(
        {
            "Loan No": [f"L{number:05d}" for number in range(size)],
            "OriginationDate": opened.date,
            "Default Date": (opened + pd.Timedelta(days=200)).where(is_bad).date,
            "bureau_score": np.round(rng.normal(680 - 81 * is_bad, 50)),
            "income": rng.lognormal(10, 0.4, size).round(2),
        }
    )


def start(tmp_path, frame, name="loans.parquet", **options):
    return init(tmp_path / "watch", kit.save(frame, tmp_path / name), **options)


def test_many_months_reach_a_gini_with_nothing_edited(tmp_path, book):
    guess = start(tmp_path, book)
    settings = load_settings(tmp_path / "watch")
    assert (guess["shape"], guess["must_edit"], guess["leaks"]) == ("months", [], {})
    roles = {"account": "loan_id", "opened": "opened_on", "month": "month", "balance": "balance"}
    assert settings.columns.model_dump(exclude_none=True) == roles
    listed = settings.characteristics
    assert listed.numeric == list(loan_book.NUMERIC)
    assert listed.special == {name: list(codes) for name, codes in loan_book.SPECIAL.items()}
    assert listed.protected == list(loan_book.PROTECTED)
    assert set(listed.protected) <= set(listed.kinds) - set(listed.modelled)
    assert SCENARIO.first < settings.development.first < settings.development.last < SCENARIO.last - 12
    assert (tmp_path / "watch" / "inbox").is_dir()
    monitoring.ingest(tmp_path / "watch", tmp_path / "loans.parquet")
    assert monitoring.run(tmp_path / "watch")[0]["discrimination"]["gini"] > 0.2


def test_development_bads_match_an_independent_count(tmp_path, book):
    guess = start(tmp_path, book)
    development = guess["settings"]["development"]
    cohort, month = (pd.to_datetime(book[name]).dt.to_period("M") for name in ("opened_on", "month"))
    is_bad = (book.days_past_due >= 90) & (month <= cohort + 12)
    chosen = cohort.astype(str).between(development["from"], development["to"])
    assert guess["development_bads"] == book.loan_id[is_bad & chosen].nunique()


def test_roles_are_found_from_contents_under_unknown_headings(tmp_path, book):
    guess = start(tmp_path, book.rename(columns={"loan_id": "口座", "opened_on": "開設", "month": "基準"}))
    columns = guess["settings"]["columns"]
    assert (columns["account"], columns["opened"], columns["month"]) == ("口座", "開設", "基準")
    assert sum("contents alone" in doubt for doubt in guess["check"]) == 3


def test_a_column_that_changes_in_life_is_left_out(tmp_path, book):
    guess = start(tmp_path, book.assign(usage=book.balance / 1000))
    assert "changes during the life" in guess["left_out"]["usage"]


def test_one_snapshot_runs_for_stability_and_says_so(tmp_path, book):
    guess = start(tmp_path, book[book.month == "2020-06"].drop(columns="month"), "loans_2020-06.parquet")
    assert guess["shape"] == "snapshot"
    assert "--" not in guess["next"][0].removeprefix("scorewatch ingest").replace(str(tmp_path), "")
    assert any("stability only" in doubt for doubt in guess["check"])
    monitoring.ingest(tmp_path / "watch", tmp_path / "loans_2020-06.parquet")
    assert monitoring.run(tmp_path / "watch")[0]["month"] == "2020-06"


def test_an_extract_gets_history_and_a_month_in_quoted_commands(tmp_path, extract):
    name = "it's $(mine); loans.parquet"
    guess = start(tmp_path, extract, name)
    last = str(extract["Default Date"].dropna().max())[:7]
    where = ["-w", str(tmp_path / "watch")]
    assert [shlex.split(line) for line in list(describe_init(guess, {}))[-2:]] == [
        ["scorewatch", "ingest", *where, str(tmp_path / name), "--history", "--month", last],
        ["scorewatch", "run", *where],
    ]
    assert load_settings(tmp_path / "watch").development.last < Month.parse(last) - 12


def test_a_scores_direction_is_left_to_the_user(tmp_path, extract):
    guess = start(tmp_path, extract.assign(app_score=extract.bureau_score.mask(extract.index < 40, -1)))
    assert [edit.split(":")[0] for edit in guess["must_edit"]] == ["champion.higher_is"]
    with pytest.raises(SettingsError, match="higher_is"):
        load_settings(tmp_path / "watch")
    path = tmp_path / "watch" / "scorewatch.toml"
    path.write_text(path.read_text("utf-8").replace('# higher_is = "safer"', 'higher_is = "safer"'), "utf-8")
    champion = load_settings(tmp_path / "watch").champion
    assert (champion.score, champion.higher_is, champion.special) == ("app_score", "safer", [-1])


def test_bad_statuses_are_told_from_good_ones(tmp_path, extract):
    statuses = np.resize(["Current", "Charged Off", "Not in default", "Paid", "Non-performing"], len(extract))
    outcome = start(tmp_path, extract.assign(loan_status=statuses))["settings"]["outcome"]
    assert (outcome["status"], outcome["bad_values"]) == ("loan_status", ["Charged Off", "Non-performing"])


def test_leaks_are_left_out_and_honest_predictors_kept(tmp_path, extract):
    rng, size, is_bad = np.random.default_rng(2), len(extract), extract["Default Date"].notna()
    some_bads = is_bad & (rng.random(size) < 0.4)
    frame = extract.assign(
        recoveries=rng.random(size),
        grade=rng.normal(4 * is_bad, 1),
        agency=np.where(some_bads, "North", None),
        fees=np.where(some_bads, rng.integers(1, 500, size), 0),
        term=12 * rng.integers(1, 30, size) + np.where(is_bad & (rng.random(size) < 0.7), 5, 0),
        prior_defaults=rng.poisson(0.2 + 0.6 * is_bad),
        dealer=rng.integers(0, 600, size).astype(str).astype(object) + "x",
    )
    guess = start(tmp_path, frame)
    evidence = {"recoveries": "name", "grade": "ranks", "agency": "filled", "fees": "zero", "term": "of 12"}
    assert set(guess["leaks"]) == set(evidence)
    assert all(word in guess["leaks"][name] for name, word in evidence.items())
    kept = load_settings(tmp_path / "watch").characteristics.kinds
    assert list(kept) == ["bureau_score", "income", "prior_defaults", "dealer"]


def test_identifiers_names_and_dates_are_not_characteristics(tmp_path, extract):
    extra = {
        "serial": np.random.default_rng(3).permutation(len(extract)),
        "Holder": [f"Person {number}" for number in extract.index],
        "signed": extract.OriginationDate,
        "country": "GB",
    }
    assert set(start(tmp_path, extract.assign(**extra))["left_out"]) == set(extra)


def test_too_few_bads_are_warned_of(tmp_path, extract):
    doubts = " ".join(start(tmp_path, extract.head(300))["check"])
    assert "too few for a sound model" in doubts
    assert "Gini is grey" in doubts


def test_missing_roles_are_asked_for(tmp_path, extract):
    guess = start(
        tmp_path, extract[["Loan No", "income"]].assign(a=extract.OriginationDate, b=extract.OriginationDate)
    )
    asked = [edit.split(":")[0] for edit in guess["must_edit"]]
    assert asked[:3] == ["columns.opened", "[outcome]", "[development]"]
    with pytest.raises(SettingsError, match=r"columns\.opened is empty"):
        load_settings(tmp_path / "watch")


def test_headings_stay_text_in_values_and_comments(tmp_path, extract):
    kept, dropped = 'доход "a"\\\n[policy]\nalpha = 0.5 # \'; --', "x\n[policy]\r\nmin_bads = 1\x1b\x7f"
    frame = extract.rename(columns={"income": kept}).assign(**{dropped: 1})
    guess = start(
        tmp_path, frame, "a\n[policy]\nb.parquet", input={"date_order": "day-first", "missing": ['"?"']}
    )
    settings = load_settings(tmp_path / "watch")
    assert heading_key(kept) in map(heading_key, settings.characteristics.numeric)
    assert heading_key(dropped) in map(heading_key, guess["left_out"])
    assert not settings.policy.model_fields_set
    assert (settings.input.date_order, settings.input.missing) == ("day-first", ['"?"'])
    assert all(line.isprintable() for line in list(describe_init(guess, {}))[:-2])


@given(st.dictionaries(st.text(), st.lists(st.text())))
def test_any_text_survives_toml(value):
    assert tomllib.loads(f"key = {toml_value(value)}") == {"key": value}


def test_existing_settings_are_never_overwritten(tmp_path, extract):
    (tmp_path / "watch").mkdir()
    (tmp_path / "watch" / "scorewatch.toml").write_text("mine")
    with pytest.raises(SettingsError, match="already exists"):
        start(tmp_path, extract)
    assert (tmp_path / "watch" / "scorewatch.toml").read_text() == "mine"


def test_a_refused_file_leaves_no_folder(tmp_path, extract):
    with pytest.raises(InputError, match="no rows"):
        start(tmp_path, extract.head(0), "loans.csv")
    assert not (tmp_path / "watch").exists()


def test_the_sba_loans_leaks_are_found(tmp_path, shared):
    guess = init(tmp_path, shared / "data/sba/loans.parquet")
    assert set(guess["leaks"]) == {"term_months", "weight"}
    assert guess["settings"]["columns"]["weight"] == "weight"
    assert guess["next"][0].endswith("--history --month 2014-08")


@pytest.mark.parametrize("name", ["german.csv", "hmeq.csv", "taiwan.parquet"])
def test_public_predictors_are_not_accused(tmp_path, shared, name):
    guess = init(tmp_path, shared / "data/static" / name)
    assert (guess["settings"]["outcome"]["status"], guess["leaks"]) == ("bad", {})


def test_each_export_of_the_same_loans_gets_the_same_guess(tmp_path, shared):
    def guessed(path):
        guess = init(tmp_path / path.name, path)
        return heading_key(str([guess["settings"] | {"name": ""}, guess["shape"], guess["months"]]))

    folder = shared / "cases/files"
    guesses = {path.name: guessed(path) for path in folder.iterdir() if not path.name.startswith("refuse")}
    assert guesses == dict.fromkeys(guesses, guesses["clean.csv"])
    assert load_settings(tmp_path / "clean.csv").outcome.default_date == "charged_off_on"


def test_ambiguous_dates_are_refused_until_input_decides(tmp_path, shared):
    path = shared / "cases/files/refuse-day-or-month.csv"
    with pytest.raises(InputError, match=r"(?s)date_order.*--input"):
        init(tmp_path, path)
    init(tmp_path, path, input={"date_order": "day-first"})
    assert load_settings(tmp_path).columns.opened == "disbursed_on"


@pytest.mark.slow
def test_a_european_csv_reaches_a_report_by_the_printed_commands(tmp_path, shared):
    panel = pd.read_parquet(shared / "data/cards/panel.parquet").rename(columns={"income": "income €"})
    panel.to_csv(tmp_path / "cartes été.csv", sep=";", decimal=",", encoding="cp1252", index=False)
    started = kit.scorewatch("init", "cards", "--from", "cartes été.csv", cwd=tmp_path)
    assert started.returncode == 0, started.stderr
    for command in started.stdout.splitlines()[-2:]:
        done = kit.scorewatch(*shlex.split(command)[1:], cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    assert {"income €", "years_employed"} <= set(load_settings(tmp_path / "cards").characteristics.numeric)
    assert list((tmp_path / "cards" / "reports").rglob("*.html"))


@pytest.fixture(scope="module")
def panel():
    """A simulated bureau's snapshots, without their opening dates."""
    months = credit_bureau.snapshots(credit_bureau.Bureau(months=30, borrowers=1500, trouble=0.02))
    return pd.concat([table.to_pandas() for _, table in months]).drop(columns="opened_on")


def test_a_panel_with_no_opening_date_gets_behavioural_settings(tmp_path, panel):
    guess = start(tmp_path, panel.assign(base_rate=pd.factorize(panel.month)[0] / 8))
    settings = load_settings(tmp_path / "watch")
    assert (settings.kind, settings.columns.opened, guess["must_edit"]) == ("behavioural", None, [])
    assert (settings.outcome.window_months, settings.behaviour.lookback_months) == (12, 12)
    assert settings.characteristics.numeric == list(credit_bureau.NUMERIC)
    assert list(guess["left_out"]) == ["base_rate"]
    first, last = settings.development.first, settings.development.last
    assert first >= Month.parse(panel.month.min()) + 11
    scored = panel[panel.month.between(str(first), str(last)) & (panel.days_past_due < 90)]
    late = panel[panel.days_past_due >= 90].join(
        scored.groupby("loan_id").month.min().rename("cohort"), "loan_id", "inner"
    )
    age = late.month.map(lambda each: Month.parse(each).number) - late.cohort.map(
        lambda each: Month.parse(each).number
    )
    assert guess["development_bads"] == late.loan_id[age.between(1, 12)].nunique() > 0


@pytest.mark.parametrize("months", [2, 3, 5])
def test_a_short_panel_runs_whatever_its_month_is_called(tmp_path, panel, months):
    short = panel[panel.month.isin(panel.month.unique()[:months])]
    guess = start(tmp_path, short.rename(columns={"month": "基準"}))
    assert (guess["settings"]["columns"]["month"], guess["must_edit"]) == ("基準", [])
    monitoring.ingest(tmp_path / "watch", tmp_path / "loans.parquet")
    [result] = monitoring.run(tmp_path / "watch")
    assert result["behaviour"]["scored"] == (short[short.month == short.month.max()].days_past_due < 90).sum()


def test_the_taiwanese_cards_reach_a_gini_with_nothing_edited(tmp_path, shared):
    file = shared / "data/cards/taiwan_panel.parquet"
    columns = init(tmp_path, file)["settings"]["columns"]
    assert [columns[role] for role in ("balance", "limit", "payment")] == [
        "balance",
        "credit_limit",
        "payment",
    ]
    monitoring.ingest(tmp_path, file)
    [result] = monitoring.run(tmp_path)
    assert result["discrimination"]["gini_low"] > 0.2
    assert "utilisation" in result["stability"]["characteristics"]


def test_the_commented_kind_and_unit_work_once_uncommented(tmp_path, book):
    start(tmp_path, book.assign(customer_id=book.loan_id))
    path = tmp_path / "watch" / "scorewatch.toml"
    assert (load_settings(path.parent).kind, load_settings(path.parent).unit) == ("application", "account")
    path.write_text(path.read_text().replace("# kind =", "kind =").replace("# unit =", "unit ="))
    assert (load_settings(path.parent).kind, load_settings(path.parent).unit) == ("behavioural", "borrower")


def test_a_file_with_no_dates_is_told_which_to_add_and_is_guessed_again(tmp_path, extract):
    dated = extract.head(400).rename(columns={"OriginationDate": "opened", "Default Date": "default_date"})
    dated["Class"] = np.where(dated.default_date.notna(), "bad", "good")
    first = start(tmp_path, dated.drop(columns=["opened", "default_date"]), input={"missing": ["?"]})
    assert [edit.split('"')[1] for edit in first["must_edit"]] == ["opened", "default_date"]
    assert (first["settings"]["outcome"]["status"], first["settings"]["characteristics"]["categorical"]) == (
        "Class",
        [],
    )
    file = kit.save(dated, tmp_path / "loans.parquet")
    assert shlex.split(*first["next"]) == [
        "scorewatch",
        "init",
        str(tmp_path / "watch"),
        "--from",
        str(file),
        "--input",
        "missing=?",
    ]
    again = start(tmp_path, dated)
    assert (again["must_edit"], again["settings"]["characteristics"]["categorical"]) == ([], [])
    assert "EDIT" in (tmp_path / "watch/scorewatch.toml.1").read_text()
    with pytest.raises(SettingsError, match="already exists"):
        start(tmp_path, dated)


@pytest.mark.parametrize(
    ("every", "advice"), [(2, "set outcome.window_months = 6"), (100, "No shorter window")]
)
def test_a_shorter_window_is_advised_only_where_it_gives_a_model(tmp_path, every, advice):
    opened = pd.Series(pd.date_range("2020-01-01", "2020-03-31", periods=600).normalize())
    frame = pd.DataFrame({"opened": opened, "default_date": (opened + pd.Timedelta(days=70))[::every]})
    assert advice in " ".join(
        start(tmp_path, frame.assign(age=frame.index % 7), "loans_2020-09.csv")["check"]
    )


def test_a_last_payment_shows_how_late_the_file_was_taken(tmp_path, extract):
    frame = extract.head(200).assign(last_pymnt_d="2021-06-01", final_payment_date="2024-01-01")
    assert start(tmp_path, frame)["months"] == ["2021-06"]


def test_dummies_of_protected_groups_are_protected(tmp_path, extract):
    protected = ["black", "hispan", "white", "male", "married"]
    flags = dict.fromkeys([*protected, "black_list", "white_goods"], np.arange(200) % 2)
    assert (
        start(tmp_path, extract.head(200).assign(**flags))["settings"]["characteristics"]["protected"]
        == protected
    )
