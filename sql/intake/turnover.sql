-- One row for each month in `moves`. An account is `matched` where one that has gone has the opening date of one never
-- seen before, which is old enough to have been in the snapshot before. The youngest of those may only be booked late.
{% from "macros.sql" import dated_sighting, is_another_loan, is_migrating, month_number %}
with seen as (
    select moves.month, moves.account, other.month < moves.month as is_earlier, {{ month_number("other.opened") }} as cohort,
        cast(substring(other.month, 1, 4) as integer) * 12 + cast(substring(other.month, 6, 2) as integer) - 1 as snapshot
    from {{ sightings }} as other
    join moves on other.account = moves.account and other.month <> moves.month
    where not moves.has_gone
),

pasts as (
    select
        month,
        account,
        max(snapshot) filter (where is_earlier) as seen_before,
        max({{ dated_sighting() }}) filter (where is_earlier) as last_dated,
        min(cohort) as first_cohort,
        max(cohort) as last_cohort
    from seen
    group by month, account
),

judged as (
    select *, {{ is_another_loan() }} as is_reset, {{ is_another_loan() }} and not {{ is_migrating(snapshots) }} as is_reused
    from moves
    left join pasts using (month, account)
),

by_date as (
    select
        month,
        opened,
        count(*) filter (where has_gone or (is_reused and not has_come)) as gone,
        count(*) filter (where is_reused or (has_come and seen_before is null)) as fresh,
        count(*) filter (where has_come and seen_before is not null and not is_reused) as returned,
        count(*) filter (where is_reused) as reused,
        count(*) filter (where cohort <> first_cohort or cohort <> last_cohort) as redated,
        count(*) filter (where has_new_date and not is_reset) as with_new_date,
        count(*) filter (where has_new_borrower and not is_reused) as with_new_borrower
    from judged
    group by month, opened
)

select
    month,
    {% for count in ("gone", "fresh", "returned", "reused", "redated", "with_new_date", "with_new_borrower") %}cast(sum({{ count }}) as bigint) as {{ count }},
    {% endfor %}
    {% for count, compared in (("matched", "<"), ("matched_or_late", "<=")) %}
    cast(sum(case when {{ month_number("opened") }} {{ compared }} case month
        {% for previous, month in steps %}when {{ month | string | literal }} then {{ previous.number - lag }} {% endfor %}
    end then least(gone, fresh) else 0 end) as bigint) as {{ count }}{{ "," if not loop.last }}
    {% endfor %}
from by_date
group by month
