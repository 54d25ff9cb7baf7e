-- One row for each account in a development file, shaped like those of outcomes.sql.
select
    cast(line as varchar) as account,
    borrower,
    {{ cohort }} as cohort,
    coalesce(weight, 1e0) as weight,
    target as is_bad,
    false as left_early,
    -- A file has no dates, so nothing can be said of earlier ages.
    false as is_observed,
    0 as default_age,
    0 as earliest_default_age,
    0 as first_age,
    0 as last_age,
    false as in_doubt
    {% for column in columns %}, {{ column }}{% endfor %}
from snapshot_rows
where load_id = {{ load_id }}
