"""The workbook's tables on both models as lending rules. Accounts here are weighted."""

from collections.abc import Iterator

from monitoring.reports.workbook_columns import COUNT, PERCENT, Column, Table
from monitoring.reports.workbook_rows import part_of, rows_of
from monitoring.results import Figures

ROLES = ("champion", "challenger")
GROUP = "accounts bads share bad_rate"
CLASSIFIED = (
    "goods_accepted goods_rejected bads_accepted bads_rejected acceptance_rate accepted_bad_rate "
    "rejected_bad_rate goods_right bads_right all_right"
)


def strategy_tables(result: Figures) -> Iterator[Table]:
    if not (found := part_of(result, "refresh", "strategy")):
        return
    title, keys = (
        "Each model's cut-offs on the hold-out",
        f"model rule higher_is accepts cutoff {CLASSIFIED} reason",
    )
    yield Table("Cut-offs", title, keys, _cutoffs(found), found["reason"])
    if found["reason"]:
        return
    yield from _money(found)
    rows = [
        {"model": role, "zone": zone, "cutoff": zones.get(f"{zone}_cutoff", {}).get("score")} | zones[zone]
        for role in ROLES
        for zones in rows_of(found, role, "zones")
        for zone in ("accept", "refer", "reject")
    ]
    yield Table("Zones", "Accept, refer and reject", f"model zone cutoff {GROUP} share_of_bads", rows)
    names = {"both": "both", "in": "challenger only", "out": "champion only", "neither": "neither"}
    rows = [{"accepted_by": names[key]} | each for key in names for each in rows_of(found, "swaps", key)]
    yield Table("Swap sets", "Who accepts whom, when both accept equally many", f"accepted_by {GROUP}", rows)
    rows = [
        each | {"model": role, "lowest_score": each["scores"][0], "highest_score": each["scores"][1]}
        for role in ROLES
        for each in rows_of(found, role, "prices")
    ]
    keys = f"model class lowest_score highest_score {GROUP} pd overhead expected_loss price"
    yield Table("Prices", "Yearly interest rates by risk class", keys, rows, _needs(found, "prices"))


def _needs(found: Figures, part: str) -> str:
    keys = ", ".join(found["missing"][part])
    return f"It needs these settings under [economics]: {keys}." if keys else "No account is accepted."


def _cutoffs(found: Figures) -> list[Figures]:
    rows = []
    for role in ROLES:
        for rule, key in ((found["rule"], "classification"), ("target", "target")):
            if each := part_of(found, role, key):
                cutoff = each.get("cutoff", {})
                named = {"model": role, "rule": rule, "higher_is": found[role]["higher_is"]}
                row = each | named | {"accepts": cutoff.get("accepts"), "cutoff": cutoff.get("score")}
                if key == "classification" or found["rule"] != "target":
                    rows.append(row)
    return rows


def _money(found: Figures) -> Iterator[Table]:
    currency, gain, why = found["economics"]["currency"], found["gain"], _needs(found, "profit")
    ends = (("value", "Gain"), ("low", "Low (95%)"), ("high", "High (95%)"))
    amounts = [Column(key, f"{heading}, {currency}", COUNT) for key, heading in ends]
    periods = {"The hold-out": gain, "A year": gain and gain["a_year"]}
    rows = [amounts | {"period": period} for period, amounts in periods.items() if amounts]
    yield Table("Worth", "The challenger's profit less the champion's", "period", rows, why, amounts)
    rows = [
        {"model": role, "accepted": accepted, "profit": profit}
        for role in ROLES
        for accepted, profit in part_of(found, role, "profit", "curve") or []
    ]
    columns = [Column("accepted", "Acceptance rate", PERCENT), Column("profit", f"Profit, {currency}", COUNT)]
    yield Table(
        "Profit curve", "Profit on the hold-out, over accepting everyone", "model", rows, why, columns
    )
