-- One row: the hold-out's accounts and borrowers that are in the training sample too.
select
    count(*) filter (where account in (select account from {{ training }})) as shared_accounts,
    count(distinct borrower) filter (where borrower in (select borrower from {{ training }})) as shared_borrowers
from {{ holdout }}
