-- One row for each stored row of a load, as numbers that a digest can be made of. No stored number is infinite.
select
    coalesce(month, '') as month,
    md5_number_lower(concat_ws(chr(31), line{% for column in texts %}, coalesce(cast({{ column | quote }} as varchar), chr(30)){% endfor %})) as texts
    {% for column in numbers %}, coalesce({{ column | quote }}, cast('inf' as double)) as number_{{ loop.index0 }}{% endfor %}
from snapshot_rows
where load_id = {{ load_id }}
