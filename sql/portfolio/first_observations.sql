-- One row for each account: the first of its cohorts in the pool, since the last depends on the outcome.
select scored.*
from {{ scored }} as scored
join (select account, min(cohort) as cohort from {{ scored }} group by account) as earliest
    on scored.account = earliest.account and scored.cohort = earliest.cohort
