"""The first demo: an application score on simulated loans, through a crisis and out the other side."""

from monitoring.months import Month
from monitoring.simulation import loan_book

SCENARIO = loan_book.Scenario(first=Month.of(2018, 1), months=78, new_accounts=1000, crisis=Month.of(2021, 1))
DEVELOPMENT_LAST = Month.of(2019, 12)
# One month a quarter keeps the demo short. Each pack's trend still has every month.
RUNS = Month.of(2021, 3).through(SCENARIO.last)[::3]

SETTINGS = f"""\
name = "Personal loans"
simulated = true

[columns]
account = "loan_id"
opened = "opened_on"
month = "month"
balance = "balance"

[characteristics]
numeric = {list(loan_book.NUMERIC)}
categorical = {list(loan_book.CATEGORICAL)}
special = {{ {", ".join(f"{name} = {list(codes)}" for name, codes in loan_book.SPECIAL.items())} }}
segments = {list(loan_book.SEGMENTS)}
protected = {list(loan_book.PROTECTED)}

[outcome]
window_months = 12
days_past_due = "days_past_due"

[quality]
row_change = 1.5  # the book starts from nothing, and doubles in its second month

[development]
from = "{SCENARIO.first}"
to = "{DEVELOPMENT_LAST}"

# Made up for the demo, like its loans. Do not copy them: use your own lender's figures.
[economics]
currency = "EUR"
average_loan = 8000
margin = 0.03
years = 3
cost_of_bad = 4800
target_bad_rate = 0.05
cost_of_funds = 0.04
overheads = [0.01, 0.015, 0.02]
loss_given_default = 0.6
"""
