-- One row: the last line that holds anything, the count of blank rows, and each column's longest value in bytes.
select
    max(line) filter (where not is_blank),
    count(*) filter (where is_blank)
    {% for column in columns %}, max(strlen({{ column }})){% endfor %}
from (select *, case when {{ blank }} then true else false end as is_blank from {{ relation }})
