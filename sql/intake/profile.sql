-- One row for each month in the staged file: how each column is filled, for the checks on the next month.
select
    strftime(month, '%Y-%m') as month,
    count(*) as accounts
    {% for column, amount in columns.items() %},
    count({{ column }}) as filled_{{ loop.index0 }},
    min({{ column }}) = max({{ column }}) as constant_{{ loop.index0 }},
    -- A geometric mean, which one outlier cannot move.
    {% if amount %}exp(avg(ln(abs(nullif({{ amount }}, 0))))){% else %}null{% endif %} as size_{{ loop.index0 }}
    {% endfor %}
from staged
where month is not null
group by staged.month
order by 1
