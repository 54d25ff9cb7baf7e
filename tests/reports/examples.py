"""Made-up results in the shape of docs/results.md. The figures are inputs to the pages, not measurements."""

from monitoring.months import Month
from monitoring.reports.pages import comparison_page, monitoring_page
from monitoring.settings.schema import Policy

MONTH = Month.parse("2009-12")


def shift(psi=0.02, status="green", labels=("[-inf,580)", "[580,600)", "[600,inf)", "missing"), **changes):
    n = len(labels)
    total = n * (n + 1) // 2
    bins = [
        {
            "bin": label,
            "development_accounts": 10 * (n - i),
            "accounts": i + 1,
            "development_share": (n - i) / total,
            "share": (i + 1) / total,
            "psi": psi and psi / n,
            "empty": False,
            "new": False,
            "points": None,
        }
        for i, label in enumerate(labels)
    ]
    figures = {"psi": psi, "critical_psi": 0.03, "chi_square": 12.3, "degrees_of_freedom": n - 1}
    figures |= {"p_value": 0.2 if status == "green" else 1e-7, "significant": status != "green"}
    if status == "grey":
        figures, bins = dict.fromkeys(figures), []
    reason = "No accounts were opened." if status == "grey" else None
    return (
        figures
        | {
            "status": status,
            "reason": reason,
            "in_model": True,
            "unmatched": 0,
            "points_shift": None,
            "bins": bins,
        }
        | changes
    )


def interval(key, value):
    known = value is not None
    return {
        key: value,
        f"{key}_low": value - 0.04 if known else None,
        f"{key}_high": value + 0.04 if known else None,
    }


def priced(mean_pd, status):
    def grade(times):
        figures = {"accounts": 1600, "bads": 255, "bad_rate": 0.16 * times, "mean_pd": mean_pd * times}
        return figures | {
            "actual_over_expected": 0.16 / mean_pd,
            "status": status,
            "significant": status != "green",
        }

    grades = [grade(1.5) | {"grade": "[-inf,560)"}, grade(0.5) | {"grade": "[560,inf)"}]
    return {"overall": grade(1), "grades": grades, "brier": 0.12, "status": status, "reason": None}


def part(gain, **name):
    figures = {"accounts": 800, "bads": 120, "bad_rate": 0.15, "champion_mean_pd": 0.04}
    figures |= {"challenger_mean_pd": 0.14, "reason": "Too few bads." if gain is None else None}
    ginis = {"champion_gini": gain and 0.13, "challenger_gini": gain and 0.13 + gain}
    return figures | ginis | interval("gain", gain) | name


def candidate(family, window, gini, chosen=False):
    figures = {"family": family, "window": window, "chosen": chosen, "left_out": []}
    figures |= {"training": gini and ["2005-07", "2007-06"], "accounts": 15000, "bads": 1400}
    ginis = dict.fromkeys(["training_gini", "validation_gini", "holdout_gini"], gini)
    return figures | ginis | {"reason": None if gini else "The window has too few bads."}


def evidence(gini):
    """What a refresh holds beside its test."""
    accounts = [[600, 100, 300], [400, 400, 400], [100, 200, 700]]
    return {
        **{"window": "latest-24", "validation": ["2007-01", "2007-06"]},
        "breaks": [{"cohort": "2005-07", "p_value": 0.002}],
        "candidates": [
            candidate("logit", "latest-24", gini, chosen=True),
            candidate("logit", "since-break", None),
            candidate("bayesian-probit", "latest-24", gini + 0.01),
            candidate("boosting", "latest-24", gini + 0.03),
        ],
        "calibration": {
            "champion": priced(0.04, "red"),
            "challenger": priced(0.15, "green"),
            "recalibrated": priced(0.14, "green"),
        },
        "recalibration": {"training": ["2006-07", "2007-06"], "accounts": 7000, "bads": 900, "reason": None},
        "by_cohort": [part(gini - 0.13, cohort="2007-07"), part(None, cohort="2007-08")],
        "segments": {"channel": [part(0.3, group="branch"), part(-0.1, group="broker")]},
        "fairness": {"sex": [part(0.3, group="female"), part(-0.02, group="male")]},
        "grade_moves": {
            **dict.fromkeys(["champion", "challenger"], ("[-inf,540)", "[540,560)", "[560,inf)")),
            "accounts": accounts,
            "shares": [[count / 3200 for count in row] for row in accounts],
        },
        "champion_scorecard": [
            {"characteristic": name, "bin": label, "points": points}
            for name in ("income", "age")
            for label, points in (("[-inf,30)", 250.0), ("[30,inf)", 275.0))
        ],
    }


def shadow():
    test = refresh()
    keys = [key for key in test if key.startswith(("champion_gini", "challenger_gini", "gain"))]
    keys += ["challenger", "accounts", "bads", "champion_ks", "challenger_ks", "p_value"]
    return {key: test[key] for key in keys} | {"cohorts": ["2007-07", "2007-12"], "psi": 0.04, "reason": None}


def refresh(recommendation="promote"):
    wins = recommendation == "promote"
    gini = 0.47 if wins else 0.14
    return {
        **{"challenger": "v2", "family": "logit", "training": ["2005-07", "2007-06"]},
        **{"holdout": ["2007-07", "2007-12"], "training_left_out": [], "holdout_left_out": []},
        **{"training_accounts": 15000, "training_bads": 1400, "accounts": 3200, "bads": 510},
        **{"shared_accounts": 0, "shared_borrowers": None, "champion_ks": 0.1, "challenger_ks": 0.35},
        **interval("champion_gini", 0.13),
        **interval("challenger_gini", gini),
        **interval("gain", gini - 0.13),
        "p_value": 1e-9 if wins else 0.31,
        "roc": {
            role: [[n / 50, (n / 50) ** ((1 - g) / (1 + g))] for n in range(51)]
            for role, g in (("champion", 0.13), ("challenger", gini))
        },
        "criteria": dict.fromkeys(["gain", "significant", "floor"], wins),
        "recommendation": recommendation,
        "recalibrated": "v3" if recommendation == "recalibrate" else None,
        **evidence(gini),
        "reason": "The challenger meets every condition." if wins else "No model reaches the floor.",
        "scorecard": [
            {"characteristic": "income", "bin": "[-inf,20000)", "points": 240.0},
            {"characteristic": "income", "bin": "[20000,inf)", "points": 290.5},
            {"characteristic": "region", "bin": "north|east", "points": 260.0},
            {"characteristic": "region", "bin": "other", "points": 281.0},
        ],
    }


def result(
    ginis=(0.48, 0.47, 0.46),
    *,
    champions=None,
    gini_status=None,
    score=None,
    characteristics=None,
    trigger=None,
    **changes,
):
    """A month whose Gini is the last of `ginis`, coloured as the methods say."""
    gini = ginis[-1]
    champions = champions or ["v1"] * len(ginis)
    gini_status = gini_status or ("grey" if gini is None else "red" if gini < 0.2 else "green")
    score = score or shift()
    characteristics = (
        {"income": shift(), "region": shift(0.01)} if characteristics is None else characteristics
    )
    moved = any(each["status"] in ("amber", "red") for each in characteristics.values())
    colours = [gini_status, score["status"], "amber" if moved else "green"]
    sample = {"cohorts": ["2007-01", "2007-12"], "accounts": 7007, "bads": 1073}
    trend = [
        {
            "month": str(MONTH - (len(ginis) - 1 - i)),
            "champion": champions[i],
            **sample,
            **interval("gini", g),
        }
        for i, g in enumerate(ginis)
    ]
    quiet = {"state": "not_due", "cause": None, "next_month": None, "error": None, "undecided": None}
    return {
        **{"format": 1, "name": "Personal loans", "simulated": False, "month": str(MONTH)},
        "champion": champions[-1],
        "status": next((colour for colour in ("red", "amber") if colour in colours), gini_status),
        "stability": {
            **{"cohorts": ["2009-12", "2009-12"], "accounts": 420, "status": score["status"]},
            **{"development_cohorts": ["2000-01", "2001-12"], "development_accounts": 9000},
            **{"score": score, "characteristics": characteristics, "distribution": None, "history": None},
        },
        "discrimination": {
            **sample,
            **interval("gini", gini),
            **{"left_out": [], "left_early": 12, "unknown": 3, "not_scored": 0, "floor": 0.2},
            **{"auc": gini and (gini + 1) / 2, "ks": gini and gini * 0.7, "development_gini": 0.513},
            **{"p_value": gini and 0.04, "ecb_p_value": gini and 0.01, "overlaps_development": False},
            "significant": gini_status in ("red", "amber"),
            "status": gini_status,
            "reason": "The first cohort matures in 2010-06." if gini is None else None,
            **{"ks_reading": gini and "average", "information_value": {}},
            **{"trend": trend, "roc": [], "cap": [], "by_cohort": [], "bands": []},
        },
        "trigger": quiet | (trigger or {}),
        "decisions": [],
        **dict.fromkeys(["refresh", "restatement", "data", "calibration", "concentration", "early_warning"]),
        **{"segments": {}, "fairness": {}},
        "warnings": [],
        "provenance": {
            "version": "0.1.0",
            "changed_settings": {},
            "settings": {
                "policy": Policy().model_dump(),
                "outcome": {"window_months": 24},
                "columns": {"weight": "weight"},
            },
            "model": {"version": "v1", "family": "points table", "higher_is": "safer", "sha256": "ab" * 32},
            "files": [{"name": "loans.csv", "sha256": "cd" * 32, "months": ["2009-12", "2009-12"]}],
        },
    } | changes


def compared(*ginis):
    """What `compare` gives: no month, champion, trigger or trend, and of the settings only the policy."""
    figures = result(ginis, month=None, champion=None) | {"trigger": None}
    figures["discrimination"] |= {"trend": [], "cohorts": None}
    figures["stability"] |= {"cohorts": None, "development_cohorts": None}
    figures["provenance"]["settings"] = {"policy": Policy().model_dump()}
    figures["provenance"]["model"] |= {"version": None, "family": "score column"}
    return figures


def no_champion():
    figures = result([None], champions=[None])
    figures["stability"]["score"] = shift(None, "grey", reason="There is no champion yet.")
    figures["discrimination"] |= {"development_gini": None, "cohorts": None, "accounts": 0, "bads": 0}
    return figures


def crowded():
    """200 characteristics with long, non-Latin names and many categories, and 120 months of champions."""
    labels = [f"категория_{'очень_' * 8}{n}" for n in range(300)]
    names = [f"{'地域別の申込者所得' * 4}_{'x' * 60}_{n}" for n in range(200)]
    figures = result(
        [0.1 + n % 24 / 60 for n in range(120)],
        champions=[f"v{n // 12 + 1}" for n in range(120)],
        characteristics={name: shift(0.3, "red", labels) for name in names},
        name="W" * 300,
        refresh=refresh(),
    )
    rows = [{"characteristic": name, "bin": "|".join(labels), "points": 5.0} for name in names[:20]]
    figures["refresh"]["scorecard"] = rows * 8
    figures["refresh"]["champion_scorecard"] = rows[10:] * 2
    figures["refresh"]["segments"] = {
        name: [part(-0.1, group=label) for label in labels[:60]] for name in names[:8]
    }
    grades = [f"[{n},{n + 1})" for n in range(50)]
    moves = {"accounts": [[1] * 50] * 50, "shares": [[1 / 2500] * 50] * 50}
    figures["refresh"]["grade_moves"] = moves | {"champion": grades, "challenger": grades}
    return figures


def pages(figures):
    return [monitoring_page(figures), *([comparison_page(figures)] if figures["refresh"] else [])]


FALLING = (0.45, 0.41, 0.33, 0.24, 0.19, 0.15, 0.099)
EARLIER = {"challenger": "v2", "recalibrated": None, "month": "2009-10", "recommendation": "promote"}
WAITING = {"state": "waiting", "cause": "floor", "next_month": "2010-01"}
DONE = {"state": "done", "cause": "floor"}

STATES = {
    "green": result,
    "promote": lambda: result(FALLING, trigger=DONE, refresh=refresh(), simulated=True),
    "keep": lambda: result(FALLING, trigger=DONE, refresh=refresh("keep")),
    "recalibrate": lambda: result(trigger=DONE | {"cause": "schedule"}, refresh=refresh("recalibrate")),
    "scheduled": lambda: result(trigger=DONE | {"cause": "schedule"}, refresh=refresh()),
    "waiting": lambda: result(FALLING, trigger=WAITING),
    "undecided": lambda: result(FALLING, trigger=WAITING | {"undecided": EARLIER}, shadow=shadow()),
    "pending": lambda: result(FALLING, trigger={"state": "pending", "cause": "floor"}),
    "failed": lambda: result(FALLING, trigger={"state": "failed", "cause": "floor", "error": "too few bads"}),
    "fallen": lambda: result([0.5, 0.3], gini_status="amber"),
    "score shift": lambda: result(score=shift(0.31, "red")),
    "characteristic shift": lambda: result(characteristics={"income": shift(0.44, "red"), "age": shift()}),
    "no outcomes": lambda: result([None]),
    "no accounts": lambda: result(score=shift(None, "grey"), characteristics={"age": shift(None, "grey")}),
    "no champion": no_champion,
    "promoted": lambda: result([*FALLING, None, None, 0.44, 0.46], champions=["v1"] * 7 + ["v2"] * 4),
    "compare": lambda: compared(0.15),
    "compare without outcomes": lambda: compared(None),
    "crowded": crowded,
}
