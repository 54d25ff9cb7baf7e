-- One row for each account that the snapshots have shown: its cohort, its characteristics as first seen, and
-- what has been seen of it since. `visible` lists the snapshots to read, and `carried` holds these rows for
-- all earlier ones, if there are any. Months are Month.number.
{% from "macros.sql" import arrears_began, has_bad_status, in_arrears, month_number, rows_in %}
{% set latest = ("last_seen", "last_late", "last_set_aside") %}
{% set earliest = ("default_month", "earliest_default") %}
{# A history may run past the month being measured. Its arrears and statuses are then still to come. #}
{% set has_come = "false" if visible[-1].month.number > as_of else "true" %}
with dated as not materialized (
    select *, {{ month_number("opened") }} as cohort from {{ rows_in("snapshot_rows", visible) }}
),

facts as (
    select
        account,
        snapshot,
        least(
            {{ month_number("default_date") }},
            case when {{ has_come }} and {{ in_arrears(outcome) }} then greatest({{ arrears_began(outcome) }}, cohort) end,
            case when {{ has_come }} and {{ has_bad_status(outcome) }} then snapshot end
        ) as default_month,
        -- A status does not say in which of the months that a snapshot stands for it came.
        case when {{ has_come }} and {{ has_bad_status(outcome) }} and default_date is null then stands_from end as earliest_default,
        coalesce(days_past_due >= 30, false) as is_late,
        true as is_stored
    from dated
    union all
    select account, snapshot, null, null, false, false
    from {{ rows_in("set_aside", visible) }}
    where {{ has_come }}
),

lives as (
    select
        account,
        min(case when is_stored then snapshot end) as first_seen,
        max(case when is_stored then snapshot end) as last_seen,
        max(case when is_late then snapshot end) as last_late,
        max(case when not is_stored then snapshot end) as last_set_aside,
        min(default_month) as default_month,
        min(earliest_default) as earliest_default
    from facts
    group by account
),

newcomers as (
    select * from lives
    {% if carried %}where not exists (select 1 from {{ carried }} as known where known.account = lives.account){% endif %}
)

{% if carried %}
select
    known.account, borrower, cohort, opened, weight, known.first_seen
    {% for fact in latest %}, greatest(known.{{ fact }}, lives.{{ fact }}) as {{ fact }}{% endfor %}
    {% for fact in earliest %}, least(known.{{ fact }}, lives.{{ fact }}) as {{ fact }}{% endfor %}
    {% for name in names %}, {{ name }}{% endfor %}
from {{ carried }} as known
left join lives on known.account = lives.account
union all
{% endif %}
select
    dated.account, borrower, cohort, opened, {{ "weight" if weighted else "1e0" }} as weight, first_seen
    {% for fact in latest + earliest %}, {{ fact }}{% endfor %}
    {% for column in columns %}, {{ column }}{% endfor %}
from dated
join newcomers on dated.account = newcomers.account and dated.snapshot = newcomers.first_seen
