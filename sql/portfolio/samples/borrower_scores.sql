-- The sample's borrowers, each with the mean of the points of the loans that they had in their cohort.
{% from "macros.sql" import holder %}
select borrowers.*, points.mean as {{ name }}
from {{ sample }} as borrowers
left join (
    select {{ holder() }} as holder, cohort, round(avg({{ points }}), {{ decimals }}) as mean
    from {{ loans }}
    group by 1, 2
) as points on borrowers.account = points.holder and borrowers.cohort = points.cohort
