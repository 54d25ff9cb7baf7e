-- The rows of accounts.sql as known at the end of the month `as_of`, with the columns that outcomes.sql reads.
{% from "macros.sql" import in_doubt %}
select
    account,
    borrower,
    cohort,
    opened,
    weight,
    case when default_month <= {{ as_of }} then default_month - cohort end as default_age,
    earliest_default - cohort as earliest_default_age,
    last_seen - cohort as last_age,
    {{ in_doubt() }} as in_doubt,
    -- Without default dates, nothing is known of an account before it is first seen.
    {{ "0" if outcome.default_date else "first_seen - cohort" }} as first_age
    {% for name in names %}, {{ name }}{% endfor %}
from {{ accounts }}
where cohort <= {{ as_of }}
