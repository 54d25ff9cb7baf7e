-- One row for each column's bin, within each group if `by` names any, from one pass.
-- A column is a number's position among its bins, or text. Categories come one by one, and are put into
-- their bins afterwards.
{% from "macros.sql" import tally %}
{% set groups %}{% for column in by %}{{ column }}, {% endfor %}{% endset %}
with binned as (
    select
        {{ groups }}weight
        {% for value, numeric in columns %}, {{ value if numeric else "coalesce(" ~ value ~ ", '')" }} as bin_{{ loop.index0 }}{% endfor %}
    from {{ sample }}
),

-- No bin is null, so the one that a row has shows which column it counts.
counted as (
    select {{ groups }}{% for _ in columns %}bin_{{ loop.index0 }}, {% endfor %}{{ tally() }}
    from binned
    group by grouping sets ({% for _ in columns %}({{ groups }}bin_{{ loop.index0 }}){{ ", " if not loop.last }}{% endfor %})
),

stacked as (
    select
        case {% for _ in columns %}when bin_{{ loop.index0 }} is not null then {{ loop.index0 }} {% endfor %}end as place,
        coalesce({% for _, numeric in columns %}{% if numeric %}bin_{{ loop.index0 }}, {% endif %}{% endfor %}cast(null as integer), -1) as bin,
        coalesce({% for _, numeric in columns %}{% if not numeric %}bin_{{ loop.index0 }}, {% endif %}{% endfor %}cast(null as varchar), '') as spelling,
        {{ groups }}accounts, weight, weight_sq
    from counted
)

select
    place, bin, {{ category }} as category, {{ groups }}min(spelling) as spelling,
    cast(sum(accounts) as bigint) as accounts, fsum(weight) as weight, fsum(weight_sq) as weight_sq
from stacked
group by 1, 2, 3{% for column in by %}, {{ column }}{% endfor %}
order by 1, 2, 3{% for column in by %}, {{ column }}{% endfor %}
