-- One row for each staged month with accounts that were absent from the month before, but seen earlier.
with steps (month, previous) as (
    values {% for month, previous in steps %}({{ month | string | literal }}, {{ previous | string | literal }}){{ ", " if not loop.last }}{% endfor %}
),

arrived as not materialized (
    select account, strftime(month, '%Y-%m') as month from staged
),

sightings as not materialized (
    select account, month from arrived
    {% for table in ("snapshot_rows", "set_aside") if stored %}
    union all
    select account, month from {{ table }}
    where {% for each in stored %}(load_id = {{ each.load_id }} and month = {{ each.month | string | literal }}){{ " or " if not loop.last }}{% endfor %}
    {% endfor %}
),

newcomers as (
    select arrived.account, steps.month, steps.previous
    from arrived
    join steps using (month)
    anti join (select * from sightings where month in (select previous from steps)) as seen
        on seen.account = arrived.account and seen.month = steps.previous
)

select newcomers.month, count(distinct newcomers.account) as accounts
from newcomers
join sightings on sightings.account = newcomers.account and sightings.month < newcomers.previous
group by newcomers.month
