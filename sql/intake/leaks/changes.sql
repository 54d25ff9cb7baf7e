-- One row: the accounts that appear more than once in `rows`, and those among them whose value changes.
with by_account as (
    select
        {{ account }} as account,
        min({{ column }}) <> max({{ column }}) as has_changed,
        count({{ column }}) between 1 and count(*) - 1 as is_partly_filled
    from {{ rows }}
    group by {{ account }}
    having count(*) > 1
),

with_outcomes as (
    select has_changed, has_changed or is_partly_filled as is_touched, bads.account is not null as is_bad
    from by_account
    left join {{ bads }} as bads on by_account.account = bads.account
)

select
    count(*) as repeated,
    count(*) filter (where has_changed) as changed,
    count(*) filter (where is_touched) as touched,
    count(*) filter (where is_bad) as bads,
    count(*) filter (where is_bad and is_touched) as touched_bads
from with_outcomes
