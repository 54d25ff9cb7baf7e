-- One row, with the accounts that their `columns` single out in both snapshots, but under two numbers.
with alike as (
    select count(*) as sightings, min(month) <> max(month) and min(account) <> max(account) as has_moved
    from {{ sightings }} as seen
    where month in ({{ before | string | literal }}, {{ now | string | literal }})
    group by opened, {{ columns | map("quote") | join(", ") }}
)

select count(*) as accounts from alike where sightings = 2 and has_moved
