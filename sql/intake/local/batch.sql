-- One row for each staged row in a batch, with the values that the expectations look at.
select rowid as staged_row{% for sql, name in columns.items() %}, {{ sql }} as {{ name }}{% endfor %}
from staged
where rowid >= {{ start }} and rowid < {{ end }} and ({{ only }})
