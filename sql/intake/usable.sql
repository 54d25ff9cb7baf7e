-- One row for each staged row that passed the gate, shaped for snapshot_rows.
select
    {{ load_id }} as load_id,
    line
    {% if is_snapshot %}, strftime(month, '%Y-%m') as month{% endif %}
    {% for alias in aliases if alias != "month" %}, {{ alias | quote }}{% endfor %}
from staged
where line not in (select line from set_aside where load_id = {{ load_id }})
