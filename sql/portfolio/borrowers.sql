-- One row for each borrower in each cohort, under the name `account`. One loan speaks for
-- the borrower: the first, or with `newest` the last to be opened. `combined` columns are over all the loans.
{% from "macros.sql" import holder %}
with ranked as (
    select
        *,
        {{ holder() }} as holder,
        row_number() over (own_loans order by opened {{ "desc" if newest else "asc" }} nulls last, account) as place
        {% for column, aggregate in combined.items() %}, {{ aggregate }}({{ column }}) over own_loans as combined_{{ loop.index0 }}{% endfor %}
    from {{ loans }}
    window own_loans as (partition by {{ holder() }}, cohort)
)

select
    holder as account,
    borrower,
    cohort,
    weight
    {% for column in columns if column not in combined %}, {{ column }}{% endfor %}
    {% for column in combined %}, combined_{{ loop.index0 }} as {{ column }}{% endfor %}
from ranked
where place = 1
