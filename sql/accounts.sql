-- One row for each account as known at the end of a month: its cohort, its characteristics as first
-- seen, and its outcome. `visible` lists the snapshots that may be used; months are Month.number.
{% from "macros.sql" import arrears_began, has_bad_status, in_arrears, month_number, rows_in %}
with dated as not materialized (
    select *, {{ month_number("opened") }} as cohort, {{ month_number("default_date") }} as default_month
    from {{ rows_in("snapshot_rows", visible) }}
),

-- A history may run past the month being measured. Its later facts have not happened yet.
facts as (
    select
        account,
        snapshot,
        least(
            case when default_month <= {{ as_of }} then default_month end,
            case when snapshot <= {{ as_of }} and {{ in_arrears(outcome) }} then greatest({{ arrears_began(outcome) }}, cohort) end,
            case when snapshot <= {{ as_of }} and {{ has_bad_status(outcome) }} then snapshot end
        ) as default_month,
        -- A status does not say in which of the months that a snapshot stands for it came.
        case when snapshot <= {{ as_of }} and {{ has_bad_status(outcome) }} and default_date is null then stands_from end as earliest_default,
        coalesce(days_past_due >= 30, false) as in_doubt,
        true as is_stored
    from dated
    where cohort <= {{ as_of }}
    union all
    -- A row that was set aside may have shown a default, so it casts the same doubt as arrears.
    select account, snapshot, null, null, true, false
    from {{ rows_in("set_aside", visible) }}
    where snapshot <= {{ as_of }}
),

lives as (
    select
        account,
        min(snapshot) filter (where is_stored) as first_seen,
        max(snapshot) filter (where is_stored) as last_seen,
        max(snapshot) filter (where in_doubt and is_stored) as last_late,
        max(snapshot) filter (where not is_stored) as last_set_aside,
        min(default_month) as default_month,
        min(earliest_default) as earliest_default
    from facts
    group by account
),

judged as (
    select
        dated.*,
        lives.default_month - dated.cohort as default_age,
        lives.earliest_default - dated.cohort as earliest_default_age,
        lives.last_seen - dated.cohort as last_age,
        coalesce(lives.last_late = lives.last_seen or lives.last_set_aside > lives.last_seen, false) as in_doubt
    from dated
    join lives on dated.account = lives.account and dated.snapshot = lives.first_seen
    where dated.cohort <= {{ as_of }}
)

select
    account,
    borrower,
    cohort,
    opened,
    {{ "weight" if weighted else "1e0" }} as weight,
    default_age,
    earliest_default_age,
    last_age,
    in_doubt,
    -- Without default dates, nothing is known of an account before it is first seen.
    {{ "0" if outcome.default_date else "snapshot - cohort" }} as first_age
    {% for column in columns %}, {{ column }}{% endfor %}
from judged
