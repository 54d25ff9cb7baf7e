-- One row: of the rows after the first month, the share whose account is in the month before too.
with seen as (
    select account, dense_rank() over (order by month) as place
    from (select distinct {{ account }} as account, {{ month }} as month from cells)
    where month is not null
),

followed as (
    select place, lag(place) over (partition by account order by place) as place_before from seen
)

select coalesce(avg(cast(place_before is not distinct from place - 1 as integer)), 0) as share
from followed
where place > 1
