"""Write the tutorial's simulated loan export into the current folder. Needs only Python.

The lender's score rests on the bureau's searches, the borrower's age and their housing. For loans opened
from 2022 on, those matter little, and debt and the kind of employment predict default instead.
"""

import csv
import math
import random
from pathlib import Path
from statistics import NormalDist

FILE = "loans_2024-06.csv"
LOANS_A_MONTH = 400
# Months are counted from January 2019.
FIRST_CHANGED_MONTH, LAST_MONTH = 36, 65
# Each category's effect on the log-odds of default.
HOUSING = {"Owner": -0.5, "Renter": 0.3, "With parents": 0.2}
EMPLOYMENT = {"Public sector": -0.7, "Private sector": 0.0, "Self-employed": 0.7}

# Of the module's methods, only random() is promised to repeat in every version of Python.
uniform = random.Random(1).random


def normal(mean: float, sd: float) -> float:
    return NormalDist(mean, sd).inv_cdf(uniform())


def one_of(choices: dict[str, float]) -> str:
    return list(choices)[int(uniform() * len(choices))]


def a_day_in(month: int) -> str:
    return f"{1 + int(uniform() * 28):02}/{1 + month % 12:02}/{2019 + month // 12}"


def loan(number: int, month: int) -> dict[str, object]:
    age = max(19, round(normal(41, 11)))
    searches = int(-2 * math.log(1 - uniform()))
    debt = max(0.02, normal(0.32, 0.11))
    income = round(math.exp(normal(10.5, 0.4)), -2)
    housing, employment = one_of(HOUSING), one_of(EMPLOYMENT)

    scored_risk = 0.3 * (searches - 1.5) - 0.04 * (age - 41) + HOUSING[housing]
    new_risk = 6 * (debt - 0.32) + EMPLOYMENT[employment]
    risk = scored_risk if month < FIRST_CHANGED_MONTH else 0.2 * scored_risk + new_risk
    is_bad = uniform() < 1 / (1 + math.exp(3 - risk))
    default_month = month + 3 + int(uniform() * 10)

    return {
        "Loan ID": f"L{number:06}",
        "Opened": a_day_in(month),
        "Age": age,
        "Income": f"£{income:,.0f}" if uniform() > 0.03 else "",
        "Debt to income": f"{debt:.0%}",
        "Searches": searches,
        "Housing": housing,
        "Employment": employment,
        "Score": round(574 - 20 / math.log(2) * scored_risk),
        "Default date": a_day_in(default_month) if is_bad and default_month <= LAST_MONTH else "",
    }


if __name__ == "__main__":
    loans = [loan(number + 1, number // LOANS_A_MONTH) for number in range((LAST_MONTH + 1) * LOANS_A_MONTH)]
    with Path(FILE).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(loans[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(loans)
    print(f"Wrote {len(loans):,} simulated loans to {FILE}.")
