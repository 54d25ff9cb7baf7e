-- One row for each of a bounded number of the goods, and of the bads, in `accounts`.
with drawn as (
    select line, count(*) over (partition by is_bad) as alike
    from accounts
    qualify row_number() over (partition by is_bad order by hash(line), line) <= {{ most }}
)

select
    is_bad,
    greatest(alike / {{ most }}, 1) as weight,
    cohort,
    {{ "default_month - cohort" if is_timed else "cast(null as integer)" }} as default_age
    {% for column in columns %}, {{ column }}{% endfor %}
from accounts
join drawn using (line)
order by line
