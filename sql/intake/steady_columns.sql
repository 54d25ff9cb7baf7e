-- One row, with the share of accounts that kept their value of each of the `columns` from one snapshot to the next.
select
    {% for column in columns %}
    avg(case when earlier.{{ column | quote }} is distinct from later.{{ column | quote }} then 0e0 else 1e0 end) as kept_{{ loop.index0 }}{{ "," if not loop.last }}
    {% endfor %}
from {{ sightings }} as earlier
join {{ sightings }} as later on earlier.account = later.account
where earlier.month = {{ before | string | literal }} and later.month = {{ now | string | literal }}
