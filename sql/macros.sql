{# Fragments that several queries share. #}

{% macro month_number(day) %}(year({{ day }}) * 12 + month({{ day }}) - 1){% endmacro %}

{# fsum is compensated, so a total does not depend on the order of the rows. #}
{% macro tally() %}count(*) as accounts, fsum(weight) as weight, fsum(weight * weight) as weight_sq{% endmacro %}

{# The rows of these snapshots, each with its `snapshot` and the first month that it `stands_from`. #}
{% macro rows_in(table, snapshots) %}(
    select
        *,
        case month {% for each in snapshots %}when {{ each.month | string | literal }} then {{ each.month.number }} {% endfor %}end as snapshot,
        case month {% for each in snapshots %}when {{ each.month | string | literal }} then {{ each.stands_from }} {% endfor %}end as stands_from
    from {{ table }}
    where load_id in ({{ snapshots | map(attribute="load_id") | unique | join(", ") }})
        and month between {{ snapshots[0].month | string | literal }} and {{ snapshots[-1].month | string | literal }}
        and ({% for load_id, own in snapshots | groupby("load_id") %}(
            load_id = {{ load_id }} and month in ({{ own | map(attribute="month") | map("string") | map("literal") | join(", ") }})
        ){{ " or " if not loop.last }}{% endfor %})
){% endmacro %}

{% macro in_arrears(outcome) %}{{ "days_past_due >= " ~ outcome.bad_from if outcome.days_past_due else "false" }}{% endmacro %}

{% macro is_late() %}days_past_due >= 30{% endmacro %}

{# Whether an account that has left may have defaulted unseen: it was late when last seen, or a later row was set aside. #}
{% macro in_doubt() %}coalesce(last_late = last_seen or last_set_aside > last_seen, false){% endmacro %}

{% macro has_bad_status(outcome) %}{% if outcome.bad_values %}lower(trim(status)) in ({{ outcome.bad_values | map("category") | join(", ") }}){% else %}false{% endif %}{% endmacro %}

{# Deep arrears show that the default came in a month with no snapshot of its own. #}
{% macro arrears_began(outcome) %}greatest(
    snapshot - cast(floor((least(days_past_due, 1e5) - {{ outcome.bad_from }}) / 30) as integer), stands_from
){% endmacro %}

{# A loan with no borrower stands alone. #}
{% macro holder() %}coalesce(borrower, 'loan ' || account){% endmacro %}

{# A row's snapshot and opening month as one number, so that the greatest is the latest row that has a date. #}
{% macro dated_sighting() %}(cast(snapshot as bigint) * 1000000 + cohort){% endmacro %}

{# Whether a number has passed to another loan, which opened in `cohort`. `has_come` if the snapshot before lacked it.
   An opening date that was only corrected moves by a little, or stays in the past of a loan that never left. #}
{% macro is_another_loan() %}{% set seen, opened = "floor(last_dated / 1000000)", "(last_dated % 1000000)" %}coalesce(
    (cohort > {{ seen }} and cohort <> {{ opened }}) or (abs(cohort - {{ opened }}) > 1 and (has_come or cohort = {{ seen }})), false
){% endmacro %}

{# An account that carries on through a renumbering is the same loan, even if its opening date was reset. #}
{% macro is_migrating(snapshots) %}(not has_come and month in (''{% for each in snapshots if each.renumbered_by %}, {{ each.month | string | literal }}{% endfor %})){% endmacro %}
