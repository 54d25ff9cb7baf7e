-- One row for each staged row whose account already appears in its month, higher up the file.
with repeated as (
    select month, account from staged where account is not null group by all having count(*) > 1
)

select
    line,
    account,
    month,
    first_value(line) over same_account as first_line,
    {{ content }} is distinct from first_value({{ content }}) over same_account as differs
from staged
semi join repeated using (month, account)
window same_account as (partition by month, account order by line)
qualify line > first_line
