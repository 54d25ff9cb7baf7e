"""Results that the product makes from small simulated books, one for each state that a report can be in.

Tests get them from the `made` fixture: `made("promote")`. To add a state, return it from a recipe below.
"""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd

import monitoring
from monitoring.months import Month
from monitoring.simulation import credit_bureau, loan_book
from tests import kit
from tests.reports import edits

HOSTILE = '"><b id="theirs">{{ 7 * 7 }}'
FORMULA = "=<script>lease</script>"

CALM = loan_book.Scenario(months=17, new_accounts=800, bad_rate=0.15)
CRISIS = replace(CALM, months=36, new_accounts=600, crisis=Month.of(2019, 1))
SETTINGS = kit.SIMULATED | {
    "outcome": {"window_months": 7, "days_past_due": "days_past_due"},
    "development": {"from": "2018-01", "to": "2018-04"},
    "policy": {"gini_cohorts": 3, "holdout_cohorts": 2},
    "refresh": {"families": ["logit"], "windows": ["all"], "detect_breaks": False},
}
# No cohort is calm, so one candidate cannot be fitted.
SEARCH = {"families": ["logit", "boosting"], "windows": ["latest-12", "calm"], "detect_breaks": True}
SEARCH |= {"crises": [["2018-01", "2020-12"]]}

RECIPES = {}


def makes(*names):
    """A recipe takes an empty folder, and returns a result for each of these names."""

    def register(recipe):
        RECIPES.update(dict.fromkeys(names, recipe))
        return recipe

    return register


def ingested(folder, loans, base=SETTINGS, **changes):
    kit.workspace(folder / "loans", base, **changes)
    monitoring.ingest(folder / "loans", kit.save(loans, folder / "book.parquet"))
    return folder / "loans"


def measured(workspace, month, **options):
    return monitoring.run(workspace, month=month, until="measure", **options)


def branch(workspace, name, **changes):
    """A copy, in which history takes another course under changed settings."""
    return kit.workspace(shutil.copytree(workspace, workspace.with_name(name)), SETTINGS, **changes)


def trail(workspace):
    keys = ("sequence", "happened_at", "event", "summary", "detail", "hash")
    entries = [
        dict(zip(keys, row, strict=True))
        for row in kit.query(workspace, f"select {', '.join(keys)} from audit")
    ]
    return [
        each | {"happened_at": str(each["happened_at"]), "detail": json.loads(each["detail"])}
        for each in sorted(entries, key=lambda each: each["sequence"])
    ]


@makes("no champion", "green", "fallen", "restated", "keep", "waiting", "pending", "failed", "promote")
@makes("undecided", "unjudged shadow", "superseded", "promoted", "decisions", "trail", "backtest")
def crisis(folder):
    """Scorewatch fits v1, which the crisis breaks. An early challenger loses, and a later one wins."""
    loans = ingested(folder, kit.book(CRISIS))
    made = {"no champion": measured(loans, "2018-04"), "green": measured(loans, "2019-02")}

    lenient = branch(loans, "lenient", policy={"gini_floor": 0.05})
    made["fallen"] = measured(lenient, "2019-09")
    made["restated"] = measured(kit.workspace(lenient, SETTINGS), "2019-09", restate=True, defer_refresh=True)

    early = branch(loans, "early", economics={"currency": "EUR", "margin": 0.02})
    made |= {"keep": measured(early, "2019-09"), "waiting": measured(early, "2019-10")}
    decisions = {
        "override": monitoring.promote(early, "v2", by="The board", reason="It is newer."),
        "rollback": monitoring.rollback(early, by="Model risk", reason="It was no better."),
    }
    made["trail"] = trail(early)

    replayed = branch(loans, "replayed", refresh={"windows": ["latest-12"]})
    made["backtest"] = monitoring.backtest(replayed, first="2020-03", last="2020-12")

    kit.workspace(loans, SETTINGS, refresh=SEARCH, economics=kit.ECONOMICS)
    made["pending"] = measured(loans, "2020-04", defer_refresh=True)
    made["failed"] = monitoring.refresh(branch(loans, "failed"), abandon="too few bads")
    made |= {"promote": measured(loans, "2020-04"), "undecided": measured(loans, "2020-05")}
    made["unjudged shadow"] = measured(branch(loans, "few", policy={"min_bads": 10_000}), "2020-06")

    strict = branch(loans, "strict", policy={"min_gain": 0.9})
    made["superseded"] = measured(strict, "2020-07")
    decisions["reject"] = monitoring.reject(strict, "v3", by="Model risk", reason="It gains too little.")

    decisions["promote"] = monitoring.promote(loans, "v2", by="Model risk", reason="It ranks better.")
    return made | {"promoted": measured(loans, "2020-09"), "decisions": decisions}


def with_true_pds(scenario):
    cohorts = [loan_book.applications(scenario, each) for each in scenario.first.through(scenario.last)]
    pds = pd.concat([each.to_pandas() for each in cohorts]).set_index("loan_id").true_pd
    loans = kit.book(scenario)
    return loans.assign(true_pd=loans.loan_id.map(pds))


@makes("no outcomes", "scheduled", "score shift", "characteristic shift", "no accounts")
def external_score(folder):
    """A score that works but can be bettered. Each of the last three cohorts has something wrong."""
    loans = with_true_pds(CALM)
    account, cohort = pd.factorize(loans.loan_id)[0], loans.opened_on.astype(str).str[:7]
    noise = np.random.default_rng(1).normal(size=account.max() + 1)[account]
    loans["score"] = (560 - 30 * np.log(loans.true_pd) + 22 * noise).round()
    loans.loc[cohort == "2019-03", "score"] -= 30
    loans.loc[(cohort == "2019-04") & (loans.income > 0), "income"] *= 1.5
    champion = {"score": "score", "higher_is": "safer"}
    workspace = ingested(folder, loans[cohort != "2019-05"], champion=champion, simulated=False)
    months = {"no outcomes": "2018-05", "score shift": "2019-03", "characteristic shift": "2019-04"}
    made = {
        state: measured(workspace, month) for state, month in (months | {"no accounts": "2019-05"}).items()
    }
    standing = branch(workspace, "scheduled", champion=champion, policy={"challenge_every_months": 6})
    return made | {"scheduled": measured(standing, "2019-02")}


@makes("recalibrate", "undecided recalibration")
def low_pds(folder):
    """PDs that rank as well as any can, and are far too low."""
    loans = with_true_pds(replace(CALM, months=15))
    champion = {"pd": "pd", "pd_months": 7}
    workspace = ingested(folder, loans.assign(pd=(loans.true_pd / 10).round(5)), champion=champion)
    return {
        "recalibrate": monitoring.refresh(workspace, month="2019-02"),
        "undecided recalibration": measured(workspace, "2019-03"),
    }


@makes("hostile")
def hostile(folder):
    """Markup as the portfolio's name, a characteristic, a segment, a category and the currency."""
    loans = kit.book(replace(CALM, months=14))
    loans[HOSTILE] = np.where(loans.enquiries > 1, HOSTILE, "plain")
    listed = {"numeric": ["age"], "categorical": [HOSTILE], "segments": [HOSTILE], "special": None}
    changes = {
        "name": HOSTILE,
        "characteristics": listed,
        "economics": kit.ECONOMICS | {"currency": "<b id=theirs>"},
    }
    return {"hostile": monitoring.refresh(ingested(folder, loans, **changes))}


@makes("populations")
def populations(folder):
    """Cards default for other reasons than the rest. Cars are few, and the last type has too few bads."""
    types = {"mortgage": (1, 1, 4000), "card": (1.5, -0.5, 250), "car": (1, 0.5, 150), FORMULA: (1, 1, 15)}
    random, cohorts = np.random.default_rng(0), []
    for cohort in Month.of(2020, 1).through(Month.of(2020, 6)):
        for name, (on_x, on_y, size) in types.items():
            x, y, noise = random.standard_normal((3, size)).round(2)
            is_bad = random.logistic(size=size) < on_x * x + on_y * y - 2
            rows = {"opened": f"{cohort}-15", "type": name, "x": x, "y": y, "score": -x - 2 * noise}
            cohorts.append(pd.DataFrame(rows | {"defaulted": np.where(is_bad, f"{cohort + 1}-15", None)}))
    workspace = kit.workspace(
        folder / "loans",
        SETTINGS | kit.TINY,
        columns={"month": None},
        characteristics=dict.fromkeys(SETTINGS["characteristics"])
        | {"numeric": ["x", "y"], "segments": ["type"]},
        outcome={"days_past_due": None, "default_date": "defaulted"},
        policy={"min_bads": 30, "holdout_cohorts": 2},
    )
    loans = pd.concat(cohorts, ignore_index=True).reset_index(names="id")
    monitoring.ingest(workspace, kit.save(loans, folder / "book.parquet"), history=True, month="2020-08")
    return {"populations": monitoring.refresh(workspace)}


@makes("borrowers at first", "borrowers", "borrowers unscored")
def borrowers(folder):
    """A behavioural score with 45 grades: its first month, one with a challenger, and one without scores."""
    months = credit_bureau.snapshots(credit_bureau.Bureau(months=12, borrowers=1200, trouble=0.015))
    loans = pd.concat([table.to_pandas() for _, table in months])
    loans["score"] = (700 - 200 * loans.debt_to_income - 4 * loans.enquiries - loans.days_past_due).round()
    loans["score"] = loans.score.where(loans.month < "2021-12")
    workspace = ingested(
        folder,
        loans,
        kit.BUREAU,
        unit="borrower",
        champion={"score": "score", "higher_is": "safer", "bands": list(range(580, 668, 2))},
        development={"from": "2021-01", "to": "2021-01"},
        policy={"holdout_cohorts": 1},
        refresh=SETTINGS["refresh"],
        economics=kit.ECONOMICS,
    )
    return {
        "borrowers at first": measured(workspace, "2021-01"),
        "borrowers": monitoring.refresh(workspace, month="2021-11"),
        "borrowers unscored": measured(workspace, "2021-12"),
    }


@makes("compare", "compare without outcomes")
def two_files(folder):
    """Applicants from before the crisis and in it, scored by their debt to income."""
    files = []
    for cohort in (CRISIS.first, CRISIS.last):
        loans = loan_book.applications(replace(CRISIS, new_accounts=3000), cohort).to_pandas()
        loans = loans[["debt_to_income", "age", "region"]].assign(bad=(loans.default_age <= 12).astype(int))
        files.append(kit.save(loans, folder / f"{cohort}.csv"))
    score = {"score": "debt_to_income", "higher_is": "riskier"}
    return {
        "compare": monitoring.compare(*files, **score, target="bad"),
        "compare without outcomes": monitoring.compare(*files, **score, ignore=["bad"]),
    }


def result(state, once):
    """A fresh copy. `once` runs a recipe unless this test session already has."""
    if state == "crowded":
        return edits.crowded(result("promote", once))
    recipe = RECIPES[state]

    def save(folder):
        for name, made in recipe(folder).items():
            (folder / f"{name}.json").write_text(json.dumps(made), encoding="utf-8")

    return json.loads((once(recipe.__name__, save) / f"{state}.json").read_text(encoding="utf-8"))


# Those that are a month's result, or that of `compare`.
STATES = [*(name for name in RECIPES if name not in ("decisions", "trail", "backtest")), "crowded"]
