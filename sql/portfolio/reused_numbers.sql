-- One row for each loan that took the number of an earlier one, with the months in which the number is its own.
{% from "macros.sql" import is_another_loan, month_number, rows_in %}
with shown as not materialized (
    select account, month, snapshot, stands_from, {{ month_number("opened") }} as cohort
    from {{ rows_in(rows, visible) }}
    where opened is not null
),

sightings as (
    select *, lag(cohort) over in_order as cohort_before, lag(snapshot) over in_order as seen_before
    from shown
    where account in (select account from shown group by account having min(cohort) < max(cohort))
    window in_order as (partition by account order by snapshot)
)

select
    account as number,
    month as first_month,
    coalesce(lead(month) over (partition by account order by snapshot), '9999') as next_loan
from sightings
where {{ is_another_loan("seen_before < stands_from - 1") }}
