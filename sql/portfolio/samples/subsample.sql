-- One row for each account drawn into a bounded sample, weighted for those that were not.
{% macro is_drawn(side) %}{% if side in below %}substr(md5(account || ':' || cast(cohort as varchar)), 1, {{ digits }}) < '{{ below[side] }}'{% else %}true{% endif %}{% endmacro %}
select
    * exclude (weight),
    weight / case when is_bad then {{ shares.bads | literal }} else {{ shares.goods | literal }} end as weight
from {{ sample }} as whole
where case when is_bad then {{ is_drawn("bads") }} when not is_bad then {{ is_drawn("goods") }} else false end
