-- One row for each account as known at the end of a month: its cohort, its characteristics as first
-- seen, and its outcome. `visible` lists the snapshots that may be used; months are Month.number.
-- A snapshot stands for the months since the one before it, and a history for all months.
{% from "macros.sql" import month_number %}
{% set in_arrears = "days_past_due >= " ~ outcome.bad_from if outcome.days_past_due else "false" %}
{% set has_bad_status = "lower(trim(status)) in (" ~ bad_values | map("literal") | join(", ") ~ ")" if bad_values else "false" %}
with visible (load_id, month, snapshot, stands_from) as (
    values {% for each in visible %}({{ each.load_id }}, {{ each.month | string | literal }}, {{ each.month.number }}, {{ 0 if each.is_history else (loop.previtem.month.number + 1 if not loop.first else each.month.number) }}){{ ", " if not loop.last }}{% endfor %}
),

dated as (
    select
        stored.*,
        visible.snapshot,
        visible.stands_from,
        {{ month_number("stored.opened") }} as cohort,
        {{ month_number("stored.default_date") }} as default_month
    from snapshot_rows as stored
    join visible on stored.load_id = visible.load_id and stored.month = visible.month
),

-- A history may run past the month being measured. Its later facts have not happened yet.
facts as (
    select
        account,
        snapshot,
        least(
            case when default_month <= {{ as_of }} then default_month end,
            -- Deep arrears show that the default came in a month with no snapshot of its own.
            case when snapshot <= {{ as_of }} and {{ in_arrears }} then greatest(
                snapshot - cast(floor((least(days_past_due, 1e5) - {{ outcome.bad_from }}) / 30) as integer), stands_from, cohort
            ) end,
            case when snapshot <= {{ as_of }} and {{ has_bad_status }} then snapshot end
        ) as default_month,
        -- A status does not say in which of those months it came.
        case when snapshot <= {{ as_of }} and {{ has_bad_status }} and default_date is null then stands_from end as earliest_default,
        coalesce(days_past_due >= 30, false) as in_doubt,
        true as is_stored
    from dated
    where cohort <= {{ as_of }}
    union all
    -- A row that was set aside may have shown a default, so it casts the same doubt as arrears.
    select set_aside.account, visible.snapshot, null, null, true, false
    from set_aside
    join visible on set_aside.load_id = visible.load_id and set_aside.month = visible.month
    where visible.snapshot <= {{ as_of }}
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
    {{ "weight" if weighted else "1e0" }} as weight,
    default_age,
    earliest_default_age,
    last_age,
    in_doubt,
    -- Without default dates, nothing is known of an account before it is first seen.
    {{ "0" if outcome.default_date else "snapshot - cohort" }} as first_age
    {% for column in columns %}, {{ column }}{% endfor %}
from judged
