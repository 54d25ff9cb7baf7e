-- One row: how many accounts appear twice in a month, how many of them with different values, and one of those.
with repeated as (
    select account, min(content) <> max(content) as differs
    from staged
    where account is not null and month is not null
    group by month, account
    having count(*) > 1
)

select count(*) as repeated, count(*) filter (where differs) as clashes, min(account) filter (where differs) as account
from repeated
