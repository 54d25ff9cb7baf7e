-- One row for each month in a source: its fingerprint, and how each column is filled, as in intake/profile.sql.
{% from "engines/spark/macros.sql" import fingerprint %}
select
    strftime(month, '%Y-%m') as month,
    {{ fingerprint() }}
    {% for column, amount in columns.items() %},
    count({{ column }}) as filled_{{ loop.index0 }},
    min({{ column }}) = max({{ column }}) as constant_{{ loop.index0 }},
    {% if amount %}exp(avg(ln(abs(nullif({{ amount }}, 0))))){% else %}cast(null as double){% endif %} as size_{{ loop.index0 }}
    {% endfor %}
from staged
group by 1
order by 1
