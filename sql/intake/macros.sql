{# How each column is filled. `columns` gives the SQL for a column's amounts, if it has any. #}
{% macro profile(columns) %}
    {% for column, amount in columns.items() %},
    count({{ column | quote }}) as filled_{{ loop.index0 }},
    min({{ column | quote }}) = max({{ column | quote }}) as constant_{{ loop.index0 }},
    -- A geometric mean, which one outlier cannot move.
    {% if amount %}exp(avg(ln(abs(nullif({{ amount }}, 0))))){% else %}cast(null as double){% endif %} as size_{{ loop.index0 }}
    {% endfor %}
{% endmacro %}
