-- One row for each account: some numbers, NaN where missing, for NumPy to sort and count. DuckDB only.
select
    {% if outcome %}coalesce(is_bad::utinyint, 2::utinyint) as outcome,{% endif %}
    {% if weighted %}cast(weight as double) as weight,{% endif %}
    {% for column in columns %}coalesce(cast({{ column }} as double), 'nan'::double) as value_{{ loop.index0 }}{{ ", " if not loop.last }}{% endfor %}
from {{ sample }}
