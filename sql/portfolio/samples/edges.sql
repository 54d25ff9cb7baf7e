-- One row for each edge that cuts a number into `parts` of equal weight: edge k is the smallest value
-- with at least k parts below it. Where there are no more values than parts, each value is an edge.
with amounts as (
    select {{ value }} as value, fsum(weight) as weight
    from {{ sample }}
    where {{ value }} is not null
    {% if special %}and {{ value }} not in ({{ special | map("literal") | join(", ") }}){% endif %}
    group by 1
),

ranked as (
    select
        value,
        count(*) over () as distinct_values,
        -- The allowance stops a rounding error from hiding a value that has exactly k parts below it.
        floor(
            (sum(weight) over (order by value rows unbounded preceding) - weight)
            / sum(weight) over () * {{ parts }} + 1e-10
        ) as parts_below
    from amounts
)

select min(value) as edge, max(value) as highest
from ranked
group by case when distinct_values <= {{ parts }} then value else parts_below end
order by edge
