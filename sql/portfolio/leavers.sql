-- One row for each account that these snapshots show and the month `as_of` does not.
{% from "macros.sql" import rows_in %}
with sightings as (
    select account, snapshot, coalesce(days_past_due >= 30, false) as is_late, true as is_stored
    from {{ rows_in("snapshot_rows", visible) }}
    where snapshot < {{ as_of }}
    union all
    -- A row that was set aside may have shown a default, so it casts the same doubt as arrears.
    select account, snapshot, false, false
    from {{ rows_in("set_aside", visible) }}
),

gone as (
    select
        account,
        max(snapshot) filter (where is_stored) as last_seen,
        max(snapshot) filter (where is_late) as last_late,
        max(snapshot) filter (where not is_stored) as last_set_aside
    from sightings
    where not exists (
        select 1 from {{ rows_in("snapshot_rows", visible[-1:]) }} as present
        where present.snapshot = {{ as_of }} and present.account = sightings.account
    )
    group by account
)

select account, last_seen, coalesce(last_late = last_seen or last_set_aside > last_seen, false) as in_doubt
from gone
