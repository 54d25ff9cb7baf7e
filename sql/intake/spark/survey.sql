-- One row for each month in a source: its fingerprint, and how each column is filled.
{% from "intake/macros.sql" import profile %}
{% from "intake/spark/macros.sql" import fingerprint %}
select strftime(month, '%Y-%m') as month, {{ fingerprint() }} {{ profile(columns) }}
    {% for column in infinite %}, count(case when {{ column }} then 1 end) as {{ column }}{% endfor %}
from staged
group by 1
order by 1
