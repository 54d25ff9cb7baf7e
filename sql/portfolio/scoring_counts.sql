-- One row: how many of a behavioural cohort are scored, how many of those on a short history, and how many are not.
select
    count(*) filter (where not in_default) as scored,
    count(*) filter (where in_default) as in_default,
    {% if history %}count(*) filter (where not in_default and {{ history }} < {{ lookback }}){% else %}cast(null as bigint){% endif %} as short_history
from {{ sample }}
