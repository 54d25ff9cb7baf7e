-- One row: the goods and bads to expect if every PD were right, and the pairs of them that would be
-- ranked correctly, counting a tie as half.
with steps as (
    select score, fsum(weight * (1 - pd)) as goods, fsum(weight * pd) as bads
    from {{ sample }}
    where score is not null and pd is not null
    group by score
),

ranked as (
    select
        goods, bads,
        sum(goods) over (order by score {{ "asc" if higher_is == "riskier" else "desc" }} rows unbounded preceding) as goods_so_far
    from steps
)

select fsum(goods) as goods, fsum(bads) as bads, fsum(bads * (goods_so_far - goods / 2)) as ranked_rightly
from ranked
