"""Digits with leading zeros: an amount padded to its field's width, or a code whose zeros are part of it."""

import re
from typing import NamedTuple

from monitoring.intake.headings import words

_CODE = (
    r"id|no|nr|num|number|numero|nummer|\w*code|cd|key|ref|reference|account|acct|konto|loan|contract|card|iban|ssn|"
    r"zip\d?|post(al)?|plz|cep|cp|fips|msa|sic|naics|nace|mcc|branch|filiale|agency|dealer|\w*phone|mobile|tel|"
    r"state|county|region|district|type|category|class|segment|sector|industry|product|purpose|status|channel"
)
_AMOUNT = (
    r"amount|amt|income|inc|salary|wages?|balance|bal|upb|limit|payments?|pmt|instal+ment|principal|debts?|value|"
    r"price|rent|fees?|turnover|revenue|sales|assets|savings|exposure|age|term|tenor|tenure|days?|dpd|months|years|"
    r"mob|\w*score|fico|points|rate|ratio|ltv|dti|pct|percent|util\w*|count|cnt|total|sum|enquiries|inquiries|"
    r"\w*betrag|\w*einkommen|saldo|alter|laufzeit|montant|revenus?|solde|importe|monto|ingresos?|edad|renda|valor"
)
# More than a double keeps.
_LONG = 16
_FEW = 20


class Digits(NamedTuple):
    rows: int
    distinct: int
    lowest: str
    highest: str
    shortest: int
    longest: int
    round_rows: int


def digit_counts(cell: str, rows: str) -> list[str]:
    """Aggregates for `Digits` that both engines read. Each row stands for `rows` of the file."""
    return [
        f"sum(case when {cell} is not null then {rows} end)",
        f"count(distinct {cell})",
        *(f"{end}({value})" for value in (cell, f"length({cell})") for end in ("min", "max")),
        f"sum(case when {cell} like '%00' then {rows} else 0 end)",
    ]


def is_amount(heading: str, digits: Digits) -> bool:
    """The heading decides if it can. Otherwise a code uses its whole width, and an amount has room to spare."""
    spare = len(digits.highest) - len(digits.highest.lstrip("0")) if digits.shortest == digits.longest else 0
    if digits.longest - spare >= _LONG:
        return False
    if (named := _named(words(heading))) is not None:
        return named
    if digits.shortest != digits.longest:
        return False
    if digits.distinct > 2 and 2 * digits.round_rows > digits.rows:
        return True
    low, high = int(digits.lowest), int(digits.highest)
    is_key = digits.distinct == digits.rows >= _FEW
    is_serial = low == 1 and high == digits.distinct
    if is_key or is_serial or not spare:
        return False
    if digits.distinct <= _FEW:
        return spare > 2
    # Postcodes of one area, and telephone numbers, all start with a single zero.
    return not (digits.longest >= 5 and len(str(low)) == digits.longest - 1)


def _named(heading: str) -> bool | None:
    """The last word that says either way: "loan amount" is one, and "income code" is not."""
    if re.match(r"(n|num|number|no) (of )?\w+s\b", heading):
        return True
    for word in reversed(heading.split()):
        if re.fullmatch(_AMOUNT, word):
            return True
        if re.fullmatch(_CODE, word):
            return False
    return None
