-- One row for each account in a cohort's snapshot, with the characteristics derived from `lookback`, which maps
-- a number of months before the cohort to that snapshot's rows, from 0 up. Each month has columns of its own, so
-- sums are taken in one order and a value is the same to its last bit on any run.
{% from "macros.sql" import has_bad_status, in_arrears, month_number %}
{% set lags = lookback | list %}
{% set recent = lags | select("lt", behaviour.recent_months) | list %}
{# A payment is set against the balance of the month before it, so both months must be stored. #}
{% set paying = [] %}
{% for lag in recent if lag + 1 in lags %}{% set _ = paying.append(lag) %}{% endfor %}
{% macro total(term, over) %}(0e0{% for lag in over %} + coalesce({{ term.format(lag, lag + 1) }}, 0e0){% endfor %}){% endmacro %}
{% macro late(over) %}case when coalesce({% for lag in over %}days_{{ lag }}, {% endfor %}null) is not null then {{
    total("case when days_{0} >= " ~ behaviour.late_from ~ " then 1e0 end", over) }} end{% endmacro %}
with by_month as (
    select *
    from {% for lag, rows in lookback.items() %}{{ "left join" if not loop.first }} (
        select
            {{ "*" if loop.first else "account" }},
            1e0 as seen_{{ lag }},
            case when credit_limit > 0 then balance / credit_limit end as used_{{ lag }},
            days_past_due as days_{{ lag }},
            balance as balance_{{ lag }},
            payment as payment_{{ lag }}
        from {{ rows }} as stored
    ) as month_{{ lag }} {{ "using (account)" if not loop.first }}
    {% endfor %}
),

summed as (
    select
        *,
        -- Deviations are taken from the newest value, so that one that never moves has exactly none.
        coalesce({% for lag in lags %}used_{{ lag }}, {% endfor %}null) as origin,
        {{ total("case when used_{0} is not null then 1e0 end", lags) }} as used_months,
        {{ total("case when balance_{1} > 0 then payment_{0} end", paying) }} as paid,
        {{ total("case when balance_{1} > 0 and payment_{0} is not null then balance_{1} end", paying) }} as owed
    from by_month
),

derived as (
    select
        *,
        used_0 as utilisation,
        used_0 - coalesce(
            {% for lag in lags | reverse if 0 < lag <= behaviour.recent_months %}used_{{ lag }}, {% endfor %}cast(null as double)
        ) as utilisation_momentum,
        {% set moved = total("used_{0} - origin", lags) %}
        case when used_months > 1 then sqrt(greatest(
            {{ total("(used_{0} - origin) * (used_{0} - origin)", lags) }} - {{ moved }} * {{ moved }} / used_months, 0e0
        ) / (used_months - 1)) end as utilisation_sd,
        case when owed > 0 then paid / owed end as payment_ratio,
        {{ late(recent) }} as late_payments_recent,
        {{ late(lags) }} as late_payments_total,
        greatest({% for lag in lags %}days_{{ lag }}, {% endfor %}null) as worst_arrears,
        cast({{ cohort }} - {{ month_number("opened") }} as double) as months_on_book,
        {{ total("seen_{0}", lags) }} as history_months
    from summed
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
    {% for name, column in derived.items() %}, {{ name }} as {{ column }}{% endfor %}
from derived
