-- One row for each account that the snapshots have shown: its cohort, its characteristics as first seen, and
-- what has been seen of it since. `visible` lists the snapshots to read, and `carried` holds these rows for
-- all earlier ones, if there are any. Months are Month.number.
{% from "macros.sql" import arrears_began, has_bad_status, in_arrears, is_late, month_number, rows_in %}
{% set latest = ("last_seen", "last_late") %}
{% set earliest = ("default_month", "earliest_default") %}
{# A history may run past the month being measured. Its arrears and statuses are then still to come. #}
{% set has_come = "false" if visible[-1].month.number > as_of else "true" %}
{% set is_one = visible | length == 1 %}
with facts as not materialized (
    select
        *,
        snapshot as last_seen,
        case when {{ is_late() }} then snapshot end as last_late,
        least(
            {{ month_number("default_date") }},
            case when {{ has_come }} and {{ in_arrears(outcome) }} then greatest({{ arrears_began(outcome) }}, cohort) end,
            case when {{ has_come }} and {{ has_bad_status(outcome) }} then snapshot end
        ) as default_month,
        -- A status does not say in which of the months that a snapshot stands for it came.
        case when {{ has_come }} and {{ has_bad_status(outcome) }} and default_date is null then stands_from end as earliest_default
    from (select *, {{ month_number("opened") }} as cohort from {{ rows_in(identities.rows, visible) }})
),

-- One snapshot has each account once already. Joining all of it would spill the wide rows to disk, so only
-- the accounts that are late, in default, new or gone are joined.
histories as (
    {% if is_one %}
    select account, {{ (latest + earliest) | join(", ") }} from facts
    where coalesce(last_late, default_month, earliest_default) is not null
    {% else %}
    select
        account,
        min(snapshot) as first_seen
        {% for fact in latest %}, max({{ fact }}) as {{ fact }}{% endfor %}
        {% for fact in earliest %}, min({{ fact }}) as {{ fact }}{% endfor %}
    from facts
    group by account
    {% endif %}
),

{% if carried %}
unmatched as materialized (
    select account, bool_or(is_new) as is_new
    from (
        select account, false as is_new from {{ carried }}
        union all
        select account, true from {{ "facts" if is_one else "histories" }}
    )
    group by account
    having count(*) = 1
),
{% endif %}

unusable as (
    select account, max(snapshot) as last_set_aside
    from {{ rows_in(identities.set_aside, visible) }}
    where {{ has_come }}
    group by account
)

{% if carried %}
select
    known.account, borrower, cohort, opened, weight, known.first_seen,
    case when gone.account is null then {{ visible[0].month.number if is_one else "histories.last_seen" }} else known.last_seen end as last_seen,
    greatest(known.last_late, histories.last_late) as last_late
    {% for fact in earliest %}, least(known.{{ fact }}, histories.{{ fact }}) as {{ fact }}{% endfor %}
    , greatest(known.last_set_aside, unusable.last_set_aside) as last_set_aside
    {% for name in names %}, {{ name }}{% endfor %}
from {{ carried }} as known
left join histories on known.account = histories.account
left join unmatched as gone on known.account = gone.account
left join unusable on known.account = unusable.account
union all
{% endif %}
select
    facts.account, borrower, cohort, opened, {{ "weight" if weighted else "1e0" }} as weight, snapshot as first_seen
    {% for fact in latest + earliest %}, {{ "facts" if is_one else "histories" }}.{{ fact }}{% endfor %}
    , unusable.last_set_aside
    {% for column in columns %}, {{ column }}{% endfor %}
from facts
{% if not is_one %}join histories on facts.account = histories.account and facts.snapshot = histories.first_seen{% endif %}
left join unusable on facts.account = unusable.account
{% if carried %}where facts.account in (select account from unmatched where is_new){% endif %}
