-- One row for each outcome: how far each account's placement under `rival`, less that under `score`, lies from
-- the `gain`. A placement is the share of the other outcome that an account outranks rightly, less wrongly.
{% macro reached(side, risk, order) %}sum({{ side }}) over (order by {{ risk }} {{ order }} range between unbounded preceding and current row){% endmacro %}
{% macro placement(risk) %}case when is_bad
    then {{ reached("good", risk, "asc") }} - {{ reached("good", risk, "desc") }}
    else {{ reached("bad", risk, "desc") }} - {{ reached("bad", risk, "asc") }}
end{% endmacro %}
with shares as (
    select
        {{ "-" if higher_is == "safer" }}score as risk,
        {{ "-" if rival_is == "safer" }}rival as rival_risk,
        is_bad,
        weight,
        case when is_bad then 0e0 else weight / {{ goods | literal }} end as good,
        case when is_bad then weight / {{ bads | literal }} else 0e0 end as bad
    from {{ sample }}
    where is_bad is not null
),

placed as (
    select is_bad, weight * ({{ placement("rival_risk") }} - {{ placement("risk") }} - ({{ gain | literal }})) as apart
    from shares
)

select is_bad, fsum(apart * apart) as spread from placed group by is_bad
