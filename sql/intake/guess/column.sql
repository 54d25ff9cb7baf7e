-- One row that describes a column of `cells`.
select
    count({{ column }}) as filled,
    count(distinct {{ column }}) as different,
    count({{ unread }}) as unread,
    min({{ column }}) as low,
    max({{ column }}) as high,
    {% if is_number %}
    coalesce(bool_and({{ column }} = floor({{ column }})), false) as is_whole,
    0 as length
    {% else %}
    false as is_whole,
    coalesce(avg(length(cast({{ column }} as varchar))), 0) as length
    {% endif %}
from cells
