-- One row for each account of a snapshot, with what later months derive from it. They are in order of a hash
-- of the account, so that a slice of the accounts can be read without the rest.
select account, days_past_due, balance, credit_limit, payment, cast(hash(account) % {{ buckets }} as integer) as bucket
from {{ rows }}
order by bucket
