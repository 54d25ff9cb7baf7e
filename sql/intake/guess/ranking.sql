-- One row: the AUC of one column. Each half of the accounts is ranked by the other half's bad rates, so
-- that a column of many values gains nothing by chance.
with banded as (
    select
        {% if banded %}
        case when {{ column }} is not null then floor(20 * percent_rank() over (order by {{ column }})) end
        {% else %}
        {{ column }}
        {% endif %} as band,
        hash(line) % 2 as half,
        is_bad
    from accounts
),

bands as (
    select band, half, count(*) filter (where is_bad) as bads, count(*) filter (where not is_bad) as goods
    from banded
    group by all
),

overall as (
    select sum(bads) / sum(bads + goods) as rate from bands
),

rated as (
    select
        (coalesce(other.bads, 0) + overall.rate) / (coalesce(other.bads + other.goods, 0) + 1) as risk,
        sum(own.bads) as bads,
        sum(own.goods) as goods
    from bands as own
    cross join overall
    left join bands as other on own.band is not distinct from other.band and own.half <> other.half
    group by all
),

ranked as (
    select *, sum(goods) over (order by risk) - goods / 2 as goods_below from rated
)

select sum(bads * goods_below) / (sum(bads) * sum(goods)) as auc, least(sum(bads), sum(goods)) as fewer
from ranked
