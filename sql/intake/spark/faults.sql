-- One row for each month, with the rows that break each rule and one of their values.
-- A row that is set aside is counted once, under the first rule that it breaks.
with judged as (
    select
        *,
        case
            when false then -1
            {% for rule in rules %}{% if rule.action == "set aside" %}when {{ rule.failing }} then {{ loop.index0 }} {% endif %}{% endfor %}
        end as first_fault
    from {{ rows }}
)

select
    {{ "strftime(month, '%Y-%m')" if by_month else "cast(null as varchar)" }} as month,
    count(first_fault) as set_aside,
    min(too_long) as too_long
    {% for rule in rules %}
    {% set breaks = "first_fault = " ~ loop.index0 if rule.action == "set aside" else rule.failing %},
    count(case when {{ breaks }} then 1 end) as accounts_{{ loop.index0 }},
    min(case when {{ breaks }} then cast({{ rule.shown }} as varchar) end) as shown_{{ loop.index0 }}
    {% endfor %}
from judged
{{ "group by 1" if by_month }}
