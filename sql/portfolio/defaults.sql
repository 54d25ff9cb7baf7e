-- One row for each time that a snapshot shows an account in default, with the month in which that began.
{% from "macros.sql" import arrears_began, has_bad_status, in_arrears, month_number, rows_in %}
with shown as (
    select
        account,
        snapshot,
        case when {{ month_number("default_date") }} <= {{ as_of }} then {{ month_number("default_date") }} end as dated,
        least(
            case when {{ in_arrears(outcome) }} then {{ arrears_began(outcome) }} end,
            case when {{ has_bad_status(outcome) }} then snapshot end
        ) as seen,
        -- A status does not say in which of the months that a snapshot stands for it came.
        case when {{ has_bad_status(outcome) }} and default_date is null then stands_from end as earliest
    from {{ rows_in(identities.rows, visible) }}
)

select * from shown where dated is not null or seen is not null
