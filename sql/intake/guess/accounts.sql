-- One row for each account in `cells`, as first seen, with the month of its first default.
with first_seen as (
    select
        arg_min(line, coalesce({{ snapshot }}, 0)) as line,
        min(least(
            {{ default_month }},
            case when false
                {% if "days_past_due" in roles %}or {{ roles.days_past_due }} >= {{ bad_from }}{% endif %}
                {% if bad_values %}or lower(trim({{ roles.status }})) in ({{ bad_values | map("literal") | join(", ") }}){% endif %}
            then {{ snapshot }} end
        )) as default_month
    from cells
    group by {{ roles.get("account", "line") }}
)

select *, {{ cohort }} as cohort, default_month is not null as is_bad
from cells
join first_seen using (line)
