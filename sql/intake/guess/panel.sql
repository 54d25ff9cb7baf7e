-- One row: the accounts in `cells` that default within the window of their first scoring in a range of months.
with states as (
    select
        {{ roles.account }} as account,
        {{ snapshot }} as snapshot,
        coalesce(
            false
            {% if default_month %}or {{ default_month }} <= {{ snapshot }}{% endif %}
            {% if "days_past_due" in roles %}or {{ roles.days_past_due }} >= {{ bad_from }}{% endif %}
            {% if bad_values %}or lower(trim({{ roles.status }})) in ({{ bad_values | map("literal") | join(", ") }}){% endif %},
            false
        ) as in_default
    from cells
),

scored as (
    select account, min(snapshot) as cohort
    from states
    where snapshot between {{ first }} and {{ last }} and not in_default
    group by account
)

select count(distinct account) as bads
from scored
join states using (account)
where in_default and snapshot - cohort between 1 and {{ window }}
