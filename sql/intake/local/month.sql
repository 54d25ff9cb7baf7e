-- One row for each staged row of a month, in the file's order, with the values that an expectation looks at.
select rowid as staged_row{% for name, sql in columns.items() %}, {{ sql }} as {{ name }}{% endfor %}
from staged
where month = date {{ (month ~ "-01") | literal }}
order by line
