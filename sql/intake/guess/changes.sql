-- One row: the accounts that appear more than once, and those among them whose value changes.
with by_account as (
    select min({{ column }}) <> max({{ column }}) as has_changed
    from cells
    group by {{ account }}
    having count(*) > 1
)

select count(*) as repeated, count(*) filter (where has_changed) as changed
from by_account
