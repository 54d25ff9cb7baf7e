-- One row for each account in a cohort's snapshot, with the characteristics derived from the `lookback`
-- snapshots, of which it is the last. Each month has a column of its own, so sums are taken in one order
-- and a value is the same to its last bit on any run.
{% from "macros.sql" import has_bad_status, in_arrears, month_number, rows_in %}
{% set cohort = lookback[-1].month.number %}
{% set lags = range(behaviour.lookback_months) %}
{% set recent = range(behaviour.recent_months) %}
{% macro total(term, over) %}({% for lag in over %}coalesce({{ term.format(lag, lag + 1) }}, 0e0){{ " + " if not loop.last }}{% endfor %}){% endmacro %}
{% macro at(value, lag) %}max(case when snapshot = {{ cohort - lag }} then {{ value }} end) as {{ value }}_{{ lag }}{% endmacro %}
with past as (
    select
        account, snapshot, days_past_due, balance, payment,
        case when credit_limit > 0 then balance / credit_limit end as used,
        case when days_past_due >= {{ behaviour.late_from }} then 1 when days_past_due is not null then 0 end as late
    from {{ rows_in("snapshot_rows", lookback) }}
),

by_month as (
    select
        account,
        {% for lag in lags %}{{ at("used", lag) }}, {% endfor %}
        {% for lag in recent %}{{ at("payment", lag) }}, {{ at("balance", lag + 1) }}, {% endfor %}
        sum(case when snapshot > {{ cohort - behaviour.recent_months }} then late end) as late_payments_recent,
        sum(late) as late_payments_total,
        max(days_past_due) as worst_arrears,
        count(*) as history_months
    from past
    group by account
),

summed as (
    select
        *,
        {{ total("case when used_{0} is not null then 1e0 end", lags) }} as used_months,
        {{ total("case when balance_{1} > 0 then payment_{0} end", recent) }} as paid,
        {{ total("case when balance_{1} > 0 and payment_{0} is not null then balance_{1} end", recent) }} as owed
    from by_month
),

centred as (
    -- Taken from the newest value, so that a utilisation that never moves has a deviation of exactly zero.
    select *, coalesce({% for lag in lags %}used_{{ lag }}{{ ", " if not loop.last }}{% endfor %}) as origin from summed
),

derived as (
    select
        account,
        used_0 as utilisation,
        used_0 - coalesce({% for lag in recent | reverse %}used_{{ lag + 1 }}, {% endfor %}null) as utilisation_momentum,
        {% set moved = total("used_{0} - origin", lags) %}
        case when used_months > 1 then sqrt(greatest(
            {{ total("(used_{0} - origin) * (used_{0} - origin)", lags) }} - {{ moved }} * {{ moved }} / used_months, 0e0
        ) / (used_months - 1)) end as utilisation_sd,
        case when owed > 0 then paid / owed end as payment_ratio,
        late_payments_recent,
        late_payments_total,
        worst_arrears,
        history_months
    from centred
)

select
    account,
    borrower,
    {{ cohort }} as cohort,
    opened,
    {{ "weight" if weighted else "1e0" }} as weight,
    coalesce(
        {{ in_arrears(outcome) }} or {{ has_bad_status(outcome) }} or {{ month_number("default_date") }} <= {{ cohort }}, false
    ) as in_default
    {% for column in columns %}, {{ column }}{% endfor %}
    {% for name, column in derived.items() %}
    , cast({{ cohort ~ " - " ~ month_number("opened") if name == "months_on_book" else name }} as double) as {{ column }}
    {% endfor %}
from {{ rows_in("snapshot_rows", lookback[-1:]) }}
{% if derived %}join derived using (account){% endif %}
