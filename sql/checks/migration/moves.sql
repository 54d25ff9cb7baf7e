-- One row for each grade at the start, outcome since, and grade now. A grade is null for an account that is
-- not in that month's cohort. An account keeps the weight that it had at the start.
{% from "macros.sql" import tally %}
with paired as (
    select
        earlier.grade as was,
        -- A borrower can be in default on a loan taken since the start, and has then not left.
        case when stopped.account is not null then true else earlier.is_bad end as is_bad,
        later.grade as is_now,
        coalesce(earlier.weight, later.weight) as weight
    from {{ sample }} as earlier
    full join {{ later }} as later on earlier.account = later.account
    left join (select account from {{ book }} where in_default) as stopped on earlier.account = stopped.account
)

select was, is_bad, is_now, {{ tally() }}
from paired
group by was, is_bad, is_now
order by was, is_bad, is_now
