-- One row for each account: some numbers, NaN where missing, for NumPy to sort and count. DuckDB only.
select
    {% if outcome %}case when is_bad then 1::utinyint when not is_bad then 0::utinyint else 2::utinyint end as outcome,{% endif %}
    {% if weighted %}cast(weight as double) as weight,{% endif %}
    {% for column in columns %}coalesce(cast({{ column }} as double), 'nan'::double) as value_{{ loop.index0 }}{{ ", " if not loop.last }}{% endfor %}
from {{ sample }}
