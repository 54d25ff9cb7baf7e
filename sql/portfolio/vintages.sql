-- One row for each cohort, age at default and span of ages with a known outcome:
-- enough to give the cohort's bad rate at any age within the window.
select
    cohort,
    least(coalesce(default_age, {{ months + 1 }}), {{ months + 1 }}) as default_age,
    least(case when in_doubt then last_age else {{ months }} end, earliest_default_age - 1, {{ months }}) as known_to,
    least(first_age, {{ months + 1 }}) as known_from,
    count(*) as accounts,
    fsum(weight) as weight
from {{ sample }}
group by 1, 2, 3, 4
order by 1, 2, 3, 4
