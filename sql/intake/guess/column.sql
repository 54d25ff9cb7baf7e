-- One row that describes a column of `cells`.
select
    count({{ column }}) as filled,
    count(distinct {{ column }}) as different,
    count({{ unread }}) as unread,
    min({{ column }}) as low,
    max({{ column }}) as high,
    {% if is_number %}coalesce(bool_and({{ column }} = floor({{ column }})), false){% else %}false{% endif %} as is_whole
from cells
