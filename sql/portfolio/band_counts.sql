-- One row for each group, rating grade and outcome of the scored accounts, with sums of scores and PDs.
{% from "macros.sql" import tally %}
with graded as (
    select
        {{ part }} as part, {{ band }} as band, is_bad, weight, score, pd,
        case when is_bad then 1 - pd else pd end as miss
    from {{ sample }}
    where score is not null
)

select
    part, band, is_bad, {{ tally() }},
    count(pd) as with_pd,
    fsum(weight * score) as score_weight,
    coalesce(fsum(weight * pd), 0) as pd_weight,
    coalesce(fsum(weight * miss * miss), 0) as squared_error
from graded
group by 1, 2, 3
order by 1, 2, 3
