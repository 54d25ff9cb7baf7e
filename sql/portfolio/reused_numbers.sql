-- One row for each loan that took the number of an earlier one, with the months in which the number is its own.
{% from "macros.sql" import dated_sighting, is_another_loan, is_migrating, month_number, rows_in %}
with shown as not materialized (
    select account, month, snapshot, stands_from, {{ month_number("opened") }} as cohort from {{ rows_in(rows, visible) }}
    union all
    select account, month, snapshot, stands_from, cast(null as bigint) from {{ rows_in(set_aside, visible) }}
),

sightings as (
    select
        *,
        lag(snapshot) over in_order < stands_from - 1 as has_come,
        max({{ dated_sighting() }}) over (in_order rows between unbounded preceding and 1 preceding) as last_dated
    from shown
    where account in (select account from shown group by account having min(cohort) < max(cohort))
    window in_order as (partition by account order by snapshot)
)

select
    account as number,
    month as first_month,
    coalesce(lead(month) over (partition by account order by snapshot), '9999') as next_loan
from sightings
where {{ is_another_loan() }} and not {{ is_migrating(visible) }}
