"""The second demo: a behavioural score for borrowers, on a simulated bureau whose loan types behave differently."""

from monitoring.months import Month
from monitoring.simulation.credit_bureau import CATEGORICAL, NUMERIC, Bureau

BUREAU = Bureau(first=Month.of(2021, 1), months=15, borrowers=24_000)
# The first run fits a plain logit, the second challenges it, and the third monitors whichever won.
RUNS = (BUREAU.last - 2).through(BUREAU.last)

SETTINGS = f"""\
name = "Bureau score"
simulated = true
kind = "behavioural"
unit = "borrower"

[columns]
account = "loan_id"
borrower = "borrower_id"
product = "product"
opened = "opened_on"
month = "month"
balance = "balance"
limit = "credit_limit"
payment = "payment"

# Utilisation, payments and arrears are derived from the snapshots, and join these.
[characteristics]
numeric = {list(NUMERIC)}
categorical = {list(CATEGORICAL)}

[behaviour]
lookback_months = 6

[outcome]
window_months = 6
days_past_due = "days_past_due"

[development]
from = "2021-04"
to = "2021-06"

[policy]
challenge_every_months = 1
wait_months = 6

# One candidate keeps the demo short.
[refresh]
families = ["two-stage"]
windows = ["all"]
detect_breaks = false
"""
