-- One row for each cohort, with how its accounts ended.
select
    cohort,
    count(*) as accounts,
    count(*) filter (where is_bad) as bads,
    count(*) filter (where is_bad is null) as unknown,
    count(*) filter (where not is_bad and left_early) as left_early
from {{ sample }}
group by cohort
