-- One row for each loan of the borrowers that training_rows.sql returns.
{% from "macros.sql" import holder %}
select holder as account, cohort, is_bad{% for column in columns %}, {{ column }}{% endfor %}
from (select *, {{ holder() }} as holder from {{ loans }}) as loans
where exists (
    select 1 from {{ sample }} as borrowers
    where borrowers.account = loans.holder and borrowers.cohort = loans.cohort and borrowers.is_bad is not null
)
order by cohort, holder, loans.account
