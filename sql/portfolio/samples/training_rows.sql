-- One row for each account with a known outcome: the only query that returns accounts rather than counts.
select
    account, coalesce(borrower, account) as borrower, cohort, is_bad, weight
    {% for column in columns %}, {{ column }}{% endfor %}
from {{ sample }}
where is_bad is not null
order by cohort, account
