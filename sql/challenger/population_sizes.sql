-- One row for each population. An account that is in several cohorts counts once.
select part, count(distinct account) as accounts, count(distinct account) filter (where is_bad) as bads
from {{ sample }}
where is_bad is not null
group by part
order by part
