-- One row for each usable row of a source that is only read, shaped like the warehouse's samples.
select
    0 as cohort,
    {{ "weight" if "weight" in fields else "1e0" }} as weight,
    {{ "target" if "target" in fields else "cast(null as boolean)" }} as is_bad,
    false as left_early,
    {{ score }}
    {% for column, kind in columns.items() %}, {{ "strftime(" ~ column ~ ", '%Y-%m')" if kind == "DATE" else column }} as {{ column }}{% endfor %}
from {{ rows }}
where not coalesce({{ unusable }}, false)
