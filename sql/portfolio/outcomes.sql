-- One row for each account, with its outcome after so many months on book: bad, good, or null for unknown.
-- `is_observed` says whether the snapshots show its cohort for so long.
select
    *,
    case
        when not is_observed then null
        when default_age <= {{ months }} then true
        when earliest_default_age <= {{ months }} or first_age > {{ months }} then null
        -- Extracts often drop written-off loans, so one that vanishes in arrears is not taken for good.
        when last_age < {{ months }} and in_doubt then null
        else false
    end as is_bad,
    last_age < {{ months }} as left_early
from {{ accounts }}
