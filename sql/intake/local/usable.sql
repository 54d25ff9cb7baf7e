-- One row for each staged row that passed the gate, shaped for snapshot_rows.
select
    line
    {% if is_snapshot %}, strftime(month, '%Y-%m') as month{% endif %}
    {% for alias in aliases %}, {{ alias | quote }}{% endfor %}
from staged
{% if set_aside %}anti join (select line from faults where rule in ({{ set_aside | join(", ") }})) using (line){% endif %}
