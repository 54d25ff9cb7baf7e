-- The same rows, with an account of its own for each loan that took the number of an earlier one.
select stored.* exclude (account), coalesce(reused.number || ' since ' || reused.first_month, stored.account) as account
from {{ rows }} as stored
left join {{ reused }} as reused
    on reused.number = stored.account and stored.month >= reused.first_month and stored.month < reused.next_loan
