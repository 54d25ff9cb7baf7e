-- One row for each account in a development file, shaped like those of accounts.sql. A file has no dates,
-- so every outcome is put at age 0.
select
    cast(line as varchar) as account,
    borrower,
    {{ cohort }} as cohort,
    line as opened,
    coalesce(weight, 1e0) as weight,
    case when target then 0 end as default_age,
    case when target is null then 0 end as earliest_default_age,
    0 as last_age,
    false as in_doubt,
    0 as first_age,
    true as is_observed
    {% for column in columns %}, {{ column }}{% endfor %}
from snapshot_rows
where load_id = {{ load_id }}
