"""Each check's finding in words. The verdict and the pages' sections share these sentences."""

from itertools import takewhile

from monitoring.policy.colours import MATERIAL_FALL
from monitoring.rendering import wording as w
from monitoring.reports.selection import ALARMS, moved_characteristics
from monitoring.reports.terms import terms
from monitoring.results import Figures

# Gini is amber only below this share of the development Gini.
AMBER_SHARE = 1 - MATERIAL_FALL
MAX_NAMED = 7


def policy(result: Figures) -> Figures:
    return result["provenance"]["settings"]["policy"]


def psi_text(result: Figures, psi: float | None) -> str:
    return w.decimal(psi, policy(result)["psi_amber"], policy(result)["psi_red"])


def gini_texts(result: Figures) -> dict[str, str]:
    """Gini, its interval and the development Gini, with the digits that show why it has its colour."""
    found = result["discrimination"]
    gini, development = found["gini"], found["development_gini"]
    places = 3 if gini is None else w.places_for(gini, [found["floor"]], 3)
    if gini is not None and development is not None:
        material = gini < AMBER_SHARE * development
        while (
            places < w.MAX_PLACES
            and (round(gini, places) < AMBER_SHARE * round(development, places)) != material
        ):
            places += 1
    keys = ("gini", "gini_low", "gini_high", "development_gini")
    return {key: w.percent(found[key], found["floor"], places=places) for key in keys}


def refresh_texts(result: Figures) -> dict[str, str]:
    return paired_texts(result["refresh"], policy(result))


def paired_texts(test: Figures, limits: Figures) -> dict[str, str]:
    """Both Ginis of a paired test and the gain, each with `_low` and `_high`."""
    texts: dict[str, str] = {}
    for key, write, limit in (
        ("champion_gini", w.percent, limits["gini_floor"]),
        ("challenger_gini", w.percent, limits["gini_floor"]),
        ("gain", w.gain, limits["min_gain"]),
    ):
        places = 3 if test[key] is None else w.places_for(test[key], [limit], 3)
        texts |= {key + end: write(test[key + end], limit, places=places) for end in ("", "_low", "_high")}
    return texts


def gini_sentence(result: Figures) -> str:
    found, texts = result["discrimination"], gini_texts(result)
    gini, floor, development = found["gini"], found["floor"], found["development_gini"]
    if gini is None or found["status"] == "grey":
        return f"Gini cannot be judged. {w.sentence(found['reason'])}".strip()
    text = f"Gini is {texts['gini']}"
    if found["gini_low"] is not None:
        text += f" (95% interval {texts['gini_low']} to {texts['gini_high']})"
    if found["cohorts"]:
        text += f" on {terms(result).accounts} {terms(result).opened} {_during(found['cohorts'])}"
    side = "below" if gini < floor else "above" if gini > floor else "at"
    text += f", {side} the {w.exact_percent(floor)} floor"
    if development is None:
        return text + "."
    if found["status"] in ALARMS and gini < AMBER_SHARE * development:
        return (
            f"{text} {'and' if gini < floor else 'but'} down from {texts['development_gini']} at development."
        )
    return f"{text}, against {texts['development_gini']} at development."


def gini_finding(result: Figures) -> str:
    """Why Gini has its colour, in fewer words than gini_sentence."""
    found, texts = result["discrimination"], gini_texts(result)
    floor = f"the {w.exact_percent(found['floor'])} floor"
    if found["status"] == "grey":
        return gini_sentence(result)
    if found["status"] == "amber":
        return f"Gini of {texts['gini']} is significantly below development, and more than a fifth lower."
    side = "is below" if found["status"] == "red" else "meets"
    sample = f"{w.count(found['accounts'], terms(result).account)} with {w.count(found['bads'], 'bad')}"
    return f"Gini of {texts['gini']} {side} {floor}, on {sample}. {gini_caveat(result)}".strip()


def _during(pair: list[str]) -> str:
    return f"{'in' if pair[0] == pair[1] else 'from'} {w.period(pair)}"


def below_floor_since(result: Figures) -> str:
    """Since when this champion's Gini has been below the floor; empty if it is not, or for `compare`."""
    found = result["discrimination"]
    if found["status"] != "red" or not result["month"]:
        return ""
    past = [point for point in found["trend"] if point["month"] < result["month"]]
    own = takewhile(lambda point: point["champion"] == result["champion"], reversed(past))
    readings = [point for point in own if point["gini"] is not None]
    below = list(takewhile(lambda point: point["gini"] < found["floor"], readings))
    if not readings:
        return "This champion has no earlier reading."
    if len(below) == len(readings):
        return f"It is below the floor at every reading shown, back to {w.month(below[-1]['month'])}."
    if below:
        text = f"It has been below the floor at every reading since {w.month(below[-1]['month'])}"
    else:
        text = f"It has fallen below the floor since its last reading, in {w.month(readings[0]['month'])}"
    earlier = [point for point in readings[len(below) :] if point["gini"] < found["floor"]]
    return text + (f", and was below it as early as {w.month(earlier[-1]['month'])}." if earlier else ".")


def gini_caveat(result: Figures) -> str:
    """Why Gini's colour is not the one that its size suggests, or why it is unsure."""
    found = result["discrimination"]
    gini, development = found["gini"], found["development_gini"]
    if gini is None:
        return ""
    if found["status"] == "green" and development is not None and gini < AMBER_SHARE * development:
        if found["overlaps_development"]:
            return (
                f"The fall takes no colour while these {terms(result).accounts} include those that gave "
                "the development Gini."
            )
        return "The fall from development is not significant, so it takes no colour."
    if found["gini_low"] is not None and found["gini_low"] < found["floor"] < found["gini_high"]:
        return "The interval includes the floor, which acts on the estimate itself."
    return ""


def score_sentence(result: Figures) -> str:
    score, limits = result["stability"]["score"], policy(result)
    if not score or score["status"] == "grey":
        return f"The score's stability cannot be judged. {w.sentence(score and score['reason'])}".strip()
    psi = psi_text(result, score["psi"])
    if score["status"] in ALARMS:
        limit = w.decimal(limits[f"psi_{score['status']}"], limits[f"psi_{score['status']}"], places=2)
        return (
            f"The score's distribution has shifted since development: PSI is {psi}, "
            f"significant and above the {score['status']} limit of {limit}."
        )
    if score["psi"] > limits["psi_amber"]:
        many = f"this many {terms(result).accounts}"
        return f"The score's PSI is {psi}, but with {many} the shift is not significant."
    return f"The score's distribution is stable: PSI is {psi}."


def characteristics_sentence(result: Figures) -> str:
    every = list(result["stability"]["characteristics"].values())
    judged = [each for each in every if each["status"] != "grey"]
    moved = moved_characteristics(result)
    if not judged:
        return "No characteristic could be judged." if every else ""
    names = w.listed(
        [f"{w.one_line(each['name'], 60)} (PSI {psi_text(result, each['psi'])})" for each in moved],
        MAX_NAMED,
    )
    if moved:
        verb = "has" if len(moved) == 1 else "have"
        text = f"{len(moved):,} of {w.count(len(judged), 'characteristic')} {verb} shifted: {names}."
    else:
        text = "No characteristic shows a shift that is both significant and material."
    grey = len(every) - len(judged)
    return text + (f" {w.count(grey, 'characteristic')} could not be judged." if grey else "")


def recommended_version(refresh: Figures) -> str | None:
    """The version to promote after a refresh, new or undecided; None if the champion should be kept."""
    key = {"promote": "challenger", "recalibrate": "recalibrated"}.get(refresh["recommendation"])
    return refresh[key] if key else None


def challenger_sentence(result: Figures) -> str:
    texts = refresh_texts(result)
    return (
        f"Challenger {result['refresh']['challenger']} has a Gini of {texts['challenger_gini']} "
        f"against the champion's {texts['champion_gini']} on the same hold-out {terms(result).accounts}."
    )


def refresh_sentence(result: Figures) -> str:
    """What became of the refresh, in any state of the trigger; empty if there is nothing to tell."""
    refresh, trigger = result["refresh"], result["trigger"]
    if refresh:
        if refresh["recommendation"] == "promote":
            doubt = ", though the gain may come from defaults that it was trained on" * is_doubted(refresh)
            return f"{challenger_sentence(result)} It is recommended, and awaits approval{doubt}."
        if refresh["recommendation"] == "recalibrate":
            return (
                f"{challenger_sentence(result)} It is not recommended, but the champion's PDs are off there: "
                f"{refresh['recalibrated']}, the champion recalibrated, is recommended and awaits approval."
            )
        return f"{challenger_sentence(result)} It is not recommended."
    if not trigger:
        return ""
    parts = []
    if trigger["state"] == "failed":
        parts.append(f"The refresh failed, so it gave no challenger. {w.sentence(trigger['error'])}".strip())
    elif trigger["state"] == "pending":
        parts.append("A refresh is due, and has not run yet.")
    elif trigger["state"] == "waiting":
        parts.append(f"The last refresh is too recent for another before {w.month(trigger['next_month'])}.")
    if earlier := trigger["undecided"]:
        version = recommended_version(earlier)
        advice = "is recommended and awaits approval" if version else "was not recommended"
        role = "The recalibrated champion" if earlier["recommendation"] == "recalibrate" else "Challenger"
        parts.append(
            f"{role} {version or earlier['challenger']}, from {w.month(earlier['month'])}, {advice}."
        )
    return " ".join(parts)


def is_doubted(refresh: Figures) -> bool:
    """Whether a recommended challenger's gain fades once no fit has seen a default that it is tested on."""
    return refresh["recommendation"] == "promote" and (refresh.get("in_folds") or {}).get("holds") is False


def folds_sentence(refresh: Figures) -> str:
    if not (again := refresh.get("in_folds")):
        return ""
    if again["reason"]:
        return f"It could not be refitted to check for that. {w.sentence(again['reason'])}"
    value, low, high = (w.gain(again[key]) for key in ("gain", "gain_low", "gain_high"))
    return (
        f"Refitted in {again['folds']} folds, so that no fit has seen the borrowers it scores, the challenger gains "
        f"{value} points ({low} to {high}). Those fits have less data, so this errs on the low side."
    )
