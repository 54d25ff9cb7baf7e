"""The strategy sections' sentences, and how money and cut-offs are written."""

import math

from monitoring.rendering import wording as w
from monitoring.reports.outcome_findings import rate
from monitoring.reports.terms import Terms, terms
from monitoring.results import Figures

ROLES = ("champion", "challenger")
RULES = {
    "profit": "its most profitable cut-off",
    "target": "its cut-off for the target bad rate",
    "separation": "the cut-off that best separates its goods from its bads",
}
PARTS = {
    "profit": "the profit curve and the gain in money",
    "target": "the cut-off for a target bad rate",
    "prices": "risk-based prices",
}


def strategy(result: Figures) -> Figures | None:
    """None for a result that was stored without one."""
    return (result["refresh"] or {}).get("strategy")


def names(result: Figures) -> dict[str, str]:
    return {
        "champion": f"Champion {result['champion']}",
        "challenger": f"Challenger {result['refresh']['challenger']}",
    }


def amount(value: float, digits: int = 3) -> str:
    """To a few significant digits: the economics are averages."""
    places = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return w.exact(round(value, places))


def money(found: Figures, value: float, digits: int = 3) -> str:
    return f"{w.one_line(found['economics']['currency'])}\u00a0{amount(value, digits)}"


def accounts(value: float) -> str:
    """Weights and shared ties make fractions of an account."""
    return "<1" if 0 < value < 0.5 else w.count(round(value))


def score(value: float) -> str:
    """A cut-off is a rule that someone may apply, so it is not rounded."""
    return w.exact(float(f"{value:.12g}"))


def cutoff(rule: Figures, higher_is: str) -> str:
    if rule["accepts"] != "some":
        return "everyone" if rule["accepts"] == "all" else "nobody"
    return f"{score(rule['score'])} or {'more' if higher_is == 'safer' else 'less'}"


def reach(rule: Figures, higher_is: str) -> str:
    """How far a zone runs from the one before it."""
    if rule["accepts"] != "some":
        return "the rest"
    return f"{'down' if higher_is == 'safer' else 'up'} to {score(rule['score'])}"


def worth(result: Figures) -> str:
    """What the challenger is worth in money, for the first screen."""
    found = strategy(result)
    if not found:
        return "The challenger's worth in money was not worked out."
    if found["reason"]:
        return f"The challenger's worth in money cannot be judged: {found['reason']}."
    if not found["gain"]:
        keys = w.listed(found["missing"]["profit"], 9)
        return f"No worth in money is given: it needs {keys} under [economics] in the settings."
    words = terms(result)
    # A behavioural hold-out is the standing book, not some months' lending, so it cannot be scaled to a year.
    gain = found["gain"] if words.is_behavioural else found["gain"]["a_year"]
    basis = (
        f"the hold-out's {words.accounts}"
        if words.is_behavioural
        else "a year's lending at the hold-out's volume"
    )
    caveat = (
        f"This supposes that rejecting {words.an_account} avoids the whole loss, which is rarely so once money is lent."
        if words.is_behavioural
        else "This covers accepted applicants only."
    )
    if gain["value"]:
        size = f"about {money(found, abs(gain['value']))} {'more' if gain['value'] > 0 else 'less'} than"
    else:
        size = "the same as"
    doubt = ""
    if gain["low"] <= 0 <= gain["high"]:
        doubt = " The true gain could be nil or negative."
    elif gain["high"] < 0:
        doubt = " That is a loss."
    return (
        f"On {basis}, the challenger earns {size} the champion "
        f"(95% interval of the gain: {amount(gain['low'])} to {amount(gain['high'])}).{doubt} {caveat}"
    )


def still_needed(found: Figures) -> list[tuple[str, list[str]]]:
    return [(PARTS[part], keys) for part, keys in found["missing"].items() if keys]


def _accepts(table: Figures) -> str:
    if not table["acceptance_rate"]:
        return "accepts none of the hold-out"
    share, bad_rate = w.percent(table["acceptance_rate"], 0, 1), rate(table["accepted_bad_rate"])
    return f"accepts {share} of the hold-out at a bad rate of {bad_rate}"


def cutoff_sentence(found: Figures) -> str:
    old, new = (_accepts(found[role]["classification"]) for role in ROLES)
    return f"With each model at {RULES[found['rule']]}, the challenger {new}. The champion {old}."


def target_sentence(found: Figures, words: Terms) -> str:
    target = found["economics"]["target_bad_rate"]
    said = [f"The target is a bad rate of {w.exact_percent(target)} among accepted {words.accounts}."]
    for role in reversed(ROLES):
        table = found[role]["target"]
        if table["reason"]:
            said.append(f"No cut-off of the {role} met it on the validation cohorts.")
        elif table["accepted_bad_rate"] is None:
            said.append(f"The {role}'s cut-off accepts none of the hold-out.")
        else:
            bad_rate = table["accepted_bad_rate"]
            said.append(
                f"The {role} accepts {w.percent(table['acceptance_rate'], 0, 1)} of the hold-out and "
                f"{'misses' if bad_rate > target else 'meets'} it, at {w.percent(bad_rate, target)}."
            )
    return " ".join(said)


def zones_sentence(found: Figures, words: Terms) -> str:
    old, new = (found[role]["zones"] for role in ROLES)
    whither = "for review" if words.is_behavioural else "to an underwriter"
    return (
        f"The challenger would accept {w.share(new['accept']['share'])} of the hold-out outright and refer "
        f"{w.share(new['refer']['share'])} {whither}. The champion would accept "
        f"{w.share(old['accept']['share'])} and refer {w.share(old['refer']['share'])}."
    )


def prices_sentence(found: Figures, words: Terms) -> str:
    said = []
    for role in reversed(ROLES):
        prices = sorted(row["price"] for row in found[role]["prices"])
        shown = [w.percent(price, places=4) for price in prices[:1] + prices[1:][-1:]]
        said.append(
            f"The {role}'s accepted {words.accounts} would pay {' to '.join(shown)} a year."
            if prices
            else f"The {role} accepts no {words.account} to price."
        )
    return " ".join(said)


def swaps_sentence(found: Figures, words: Terms) -> str:
    swaps = found["swaps"]
    if not swaps:
        return "There are no swap sets: the champion's cut-off accepts all of the hold-out or none of it."
    opening = f"When both accept {w.percent(swaps['acceptance_rate'], 0, 1)} of the hold-out, "
    if swaps["in"]["bad_rate"] is None or swaps["out"]["bad_rate"] is None:
        return opening + f"they accept the same {words.accounts}."
    return opening + (
        f"the challenger swaps in {w.share(swaps['in']['share'])} of {words.accounts} at a bad rate of "
        f"{rate(swaps['in']['bad_rate'])}, and swaps out as many at {rate(swaps['out']['bad_rate'])}. "
        f"The accepted {words.accounts}' bad rate goes from {rate(swaps['champion_bad_rate'])} to "
        f"{rate(swaps['challenger_bad_rate'])}."
    )
