-- One row for each account that these snapshots show and the month `as_of` does not.
{% from "macros.sql" import in_doubt, is_late, rows_in %}
with sightings as (
    select account, snapshot, coalesce({{ is_late() }}, false) as is_late, true as is_stored
    from {{ rows_in(identities.rows, visible) }}
    where snapshot < {{ as_of }}
    union all
    select account, snapshot, false, false
    from {{ rows_in(identities.set_aside, visible) }}
),

gone as (
    select
        account,
        max(snapshot) filter (where is_stored) as last_seen,
        max(snapshot) filter (where is_late) as last_late,
        max(snapshot) filter (where not is_stored) as last_set_aside
    from sightings
    where not exists (
        select 1 from {{ rows_in(identities.rows, visible[-1:]) }} as present
        where present.snapshot = {{ as_of }} and present.account = sightings.account
    )
    group by account
)

select account, last_seen, {{ in_doubt() }} as in_doubt
from gone
