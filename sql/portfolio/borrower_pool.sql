-- The sample's borrowers, each with the outcome of all the loans that they took in the pool's observed cohorts.
{% from "macros.sql" import holder %}
with pooled as (
    select
        {{ holder() }} as holder,
        case when bool_or(is_bad) then true when count(is_bad) = count(*) then false end as is_any_bad,
        bool_and(left_early) as all_left
    from {{ loans }}
    where is_observed
    group by 1
)

select
    * exclude (is_bad, left_early, holder, is_any_bad, all_left),
    case when is_observed then is_any_bad end as is_bad,
    coalesce(all_left, false) as left_early
from {{ sample }} as borrowers
left join pooled on borrowers.account = pooled.holder
