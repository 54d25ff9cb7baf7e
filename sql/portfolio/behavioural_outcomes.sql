-- One row for each account scored in a cohort, with what became of it in the next `months`: the columns
-- that outcomes.sql reads. A default before a cure has no bearing on a later cohort.
with cohorts as (
    {% for cohort in cohorts %}select {{ cohort.number }} as cohort{{ " union all " if not loop.last }}{% endfor %}
),

later as (
    select
        account,
        cohort,
        least(
            -- A date from before the cohort, on an account that showed none then, is a new default or a late report.
            case when dated > cohort then dated when dated <= cohort and snapshot > cohort then snapshot end,
            case when snapshot > cohort then seen end
        ) - cohort as default_age,
        case when snapshot > cohort then earliest - cohort end as earliest_default_age
    from {{ defaults }}
    join cohorts on snapshot >= cohort
),

first_defaults as (
    select account, cohort, min(default_age) as default_age, min(earliest_default_age) as earliest_default_age
    from later
    where least(default_age, earliest_default_age) <= {{ months }}
    group by account, cohort
)

select
    scored.*,
    first_defaults.default_age,
    first_defaults.earliest_default_age,
    coalesce(leavers.last_seen, {{ as_of }}) - scored.cohort as last_age,
    coalesce(leavers.in_doubt, false) as in_doubt,
    0 as first_age
from {{ scored }} as scored
left join first_defaults on scored.account = first_defaults.account and scored.cohort = first_defaults.cohort
left join {{ leavers }} as leavers on scored.account = leavers.account
