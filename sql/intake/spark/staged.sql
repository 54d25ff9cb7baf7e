-- One row for each row of a snapshot's source, with the first day of its month, and whether it repeats another.
with dated as (
    {% if month %}select *, date {{ (month ~ "-01") | literal }} as month
    {% else %}select * exclude (month), cast(date_trunc('month', month) as date) as month
    {% endif %}
    from {{ source }}
)

select
    *,
    {% if has_copies %}account is not null and row_number() over (partition by month, account order by content) > 1
    {% else %}false{% endif %} as is_copy
from dated
