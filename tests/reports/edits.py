"""Changes to a made result's figures, for exact edges and sizes that no small book reaches."""

import math

from monitoring.months import Month


def interval(key, value):
    known = value is not None
    return {
        key: value,
        f"{key}_low": value - 0.04 if known else None,
        f"{key}_high": value + 0.04 if known else None,
    }


def with_ginis(result, ginis, champions=None):
    """The trend, which ends at the result's month. A last Gini below the floor makes the month red."""
    ranking, month = result["discrimination"], Month.parse(result["month"])
    champions = champions or [result["champion"]] * len(ginis)
    latest = ranking["trend"][-1]
    ranking["trend"] = [
        latest | {"month": str(month - len(ginis) + n), "champion": champion} | interval("gini", gini)
        for n, (gini, champion) in enumerate(zip(ginis, champions, strict=True), start=1)
    ]
    ranking |= interval("gini", ginis[-1])
    result["champion"] = champions[-1]
    if ginis[-1] < ranking["floor"]:
        result["status"] = result["checks"]["gini"] = ranking["status"] = "red"
    return result


def with_bins(shift, labels):
    """A score or a characteristic whose bins fill at development as they empty now. Each adds 0.01 to PSI."""
    size, total = len(labels), len(labels) * (len(labels) + 1) // 2
    bins = [
        shift["bins"][0]
        | {"bin": label, "psi": 0.01, "accounts": n + 1, "share": (n + 1) / total}
        | {"development_accounts": 10 * (size - n), "development_share": (size - n) / total}
        for n, label in enumerate(labels)
    ]
    return shift | {"bins": bins}


def with_characteristics(result, names, labels=None, **figures):
    """Copies of the first characteristic in place of the result's own."""
    stability = result["stability"]
    first = next(iter(stability["characteristics"]))
    shift = stability["characteristics"][first] | figures
    shift = with_bins(shift, labels) if labels else shift
    stability["characteristics"] = {name: dict(shift) for name in names}
    for part, key in (
        (stability["history"], "characteristics"),
        (result["discrimination"], "information_value"),
    ):
        part[key] = dict.fromkeys(names, part[key][first])
    return result


def with_english_findings(result):
    """As the first release stored a month: the gate's findings are sentences, with no redacted form beside them."""
    for check in result["data"]["checks"]:
        del check["redacted"], check["column"]
    return result


RED_SHIFT = {"psi": 0.3, "p_value": 1e-7, "significant": True, "status": "red"}


def crowded(result):
    """200 characteristics with long, non-Latin names and many categories, and 120 months of champions."""
    labels = [f"категория_{'очень_' * 8}{n}" for n in range(300)]
    names = [f"{'地域別の申込者所得' * 4}_{'x' * 60}_{n}" for n in range(200)]
    with_ginis(result, [0.1 + n % 24 / 60 for n in range(1, 121)], [f"v{n // 12 + 1}" for n in range(120)])
    with_characteristics(result, names, labels, **RED_SHIFT)
    refresh = result["refresh"]
    rows = [
        refresh["scorecard"][0] | {"characteristic": name, "bin": "|".join(labels)} for name in names[:20]
    ]
    refresh |= {"scorecard": rows * 8, "champion_scorecard": rows[10:] * 2}
    losing = refresh["segments"]["channel"][0] | interval("gain", -0.1)
    refresh["segments"] = {name: [losing | {"group": label} for label in labels[:60]] for name in names[:8]}
    grades = [f"[{n},{n + 1})" for n in range(50)]
    refresh["grade_moves"] |= {"champion": grades, "challenger": grades}
    refresh["grade_moves"] |= {"accounts": [[1] * 50] * 50, "shares": [[1 / 2500] * 50] * 50}
    return result | {"name": "W" * 300}


def stretched(backtest, months=60, promoted=(24, 42), gain=0.2):
    """A backtest of so many cohorts, in which the policy has `gain` more Gini from its first promotion on."""
    first, policy = Month.parse(backtest["months"][0]), backtest["policy"]
    cohorts = []
    for n in range(months):
        frozen, changes = 0.45 - 0.35 * n / months + 0.08 * math.sin(n * n), sum(n >= at for at in promoted)
        cohorts.append(
            backtest["by_cohort"][0]
            | {"cohort": str(first + n), "champion": f"v{changes + 1}"}
            | {"frozen_gini": frozen, "policy_gini": frozen + gain * bool(changes)}
        )
    policy["promotions"] = [
        policy["promotions"][0]
        | {"month": str(first + at - 1), "effective": str(first + at), "version": f"v{n + 2}"}
        for n, at in enumerate(promoted)
    ]
    refresh = policy["refreshes"][0]
    policy["refreshes"] = [refresh | {"month": each["month"]} for each in policy["promotions"]]
    policy["refreshes"].append(refresh | {"recommendation": None, "error": "too few bads"})
    for role in ("frozen", "policy"):
        backtest[role]["gini"] = sum(each[f"{role}_gini"] for each in cohorts) / months if months else None
    span = [str(first), str(first + max(months - 1, 0))]
    totals = {key: sum(each[key] for each in cohorts) for key in ("accounts", "bads")}
    return backtest | totals | {"months": span, "cohorts": span if months else None, "by_cohort": cohorts}
