-- One row for each arrears bucket a month ago and now. The bucket after the last is for accounts that left.
{% macro bucket(days) %}case {% for edge in edges %}when coalesce({{ days }}, 0) < {{ edge }} then {{ loop.index0 }} {% endfor %}else {{ edges | length }} end{% endmacro %}
select
    {{ bucket("earlier.days_past_due") }} as was,
    case when later.account is null then {{ edges | length + 1 }} else {{ bucket("later.days_past_due") }} end as is_now,
    count(*) as accounts,
    fsum({{ "earlier.weight" if weighted else "1e0" }}) as weight
from {{ earlier }} as earlier
left join {{ later }} as later on earlier.account = later.account
-- An account whose row was set aside has not left, but its arrears are not known.
where later.account is not null or not exists (
    select 1 from {{ set_aside }} as unusable where unusable.account = earlier.account
)
group by 1, 2
