"""Simulated loans in the shapes of public loan files: their headings, statuses, gaps and ways with dates."""

import numpy as np
import pandas as pd

from tests.raw_export import raw_export


def _loans(size, seed, **options):
    loans, rng = raw_export(size, seed, **options), np.random.default_rng(seed)
    opened, defaulted = pd.to_datetime(loans.issue_d), pd.to_datetime(loans.default_date)
    is_bad = defaulted.notna()
    return loans, rng, opened, defaulted, is_bad, ~is_bad & (loans.out_prncp == 0)


def people(rng, size):
    first, last = ([f"{stem}{a}{b}" for a in "abcdefgh" for b in "lmnrst"] for stem in ("Zor", "Quill"))
    return [f"{a} {b}" for a, b in zip(rng.choice(first, size), rng.choice(last, size), strict=True)]


def marketplace(size=4000, seed=0, since=0):
    """A blank id, a final status and a last payment, no default date, and as many empty columns as filled ones."""
    loans, rng, opened, defaulted, is_bad, is_repaid = _loans(size, seed, since=since)
    end = opened.max() + pd.DateOffset(months=since)
    last_paid = (defaulted - pd.DateOffset(months=4)).fillna(end)
    status = np.select([is_bad, is_repaid], ["Charged Off", "Fully Paid"], "Current").astype(object)
    status[:200] = "Does not meet the credit policy. Status:" + status[:200]
    empty = [
        "member_id",
        "sec_app_chargeoff_within_12_mths",
        "hardship_start_date",
        *(f"sec_{i}" for i in range(40)),
    ]
    return loans.drop(columns="default_date").assign(
        id=None,
        issue_d=opened.dt.strftime("%b-%Y"),
        term=loans.term.map(" {} months".format),
        emp_title=people(rng, size),
        tot_hi_cred_lim=rng.integers(1000, 900_000, size),
        earliest_cr_line=(opened - pd.to_timedelta(rng.integers(900, 9000, size), "D")).dt.strftime("%b-%Y"),
        loan_status=status,
        last_pymnt_d=last_paid.where(last_paid >= opened).dt.strftime("%b-%Y"),
        policy_code=1,
        **dict.fromkeys(empty),
    )


def listings(size=4000, seed=1):
    """Several keys, a few loans listed twice, and a closing date for the repaid and the defaulted alike."""
    loans, rng, opened, defaulted, is_bad, is_repaid = _loans(size, seed)
    frame = pd.DataFrame(
        {
            "ListingKey": [f"{each:X}K" for each in rng.integers(2**60, size=size)],
            "ListingCreationDate": opened - pd.Timedelta(days=9),
            "LoanStatus": np.select([is_bad, is_repaid], ["Chargedoff", "Completed"], "Past Due (1-15 days)"),
            "ClosedDate": defaulted.fillna(opened.where(is_repaid)),
            "BorrowerRate": loans.int_rate,
            "ListingCategory (numeric)": rng.integers(0, 8, size),
            "FirstRecordedCreditLine": opened - pd.to_timedelta(rng.integers(900, 9000, size), "D"),
            "DebtToIncomeRatio": loans.dti / 100,
            "LoanKey": loans.id,
            "LoanOriginationDate": opened,
            "LoanOriginationQuarter": "Q" + opened.dt.quarter.astype(str) + " " + opened.dt.year.astype(str),
            "LP_CustomerPayments": loans.total_pymnt,
        }
    )
    return pd.concat([frame, frame.head(20).assign(BorrowerRate=0.2)])


def guarantees(size=4000, seed=2):
    """Names and no identifier, cancelled loans with no disbursement, and a code that is sometimes a word."""
    loans, rng, opened, defaulted, is_bad, _ = _loans(size, seed)
    is_cancelled = ~is_bad & (rng.random(size) < 0.1)
    return pd.DataFrame(
        {
            "AsOfDate": opened.max().strftime("%Y%m28"),
            "BorrName": people(rng, size),
            "BorrStreet": [f"{number} Invented Road" for number in rng.integers(1, 9000, size)],
            "BorrZip": rng.integers(10_000, 99_999, size),
            "GrossApproval": loans.loan_amnt,
            "ApprovalDate": opened.dt.strftime("%m/15/%Y"),
            "FirstDisbursementDate": opened.dt.strftime("%m/25/%Y").mask(is_cancelled),
            "InitialInterestRate": loans.int_rate,
            "JobsSupported": np.where(rng.random(size) < 0.04, "not given", rng.integers(0, 90, size)),
            "LoanStatus": np.select([is_bad, is_cancelled], ["CHGOFF", "CANCLD"], "PIF"),
            "ChargeOffDate": defaulted.dt.strftime("%m/%d/%Y"),
        }
    )
