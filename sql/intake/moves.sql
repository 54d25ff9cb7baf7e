-- One row for each account that came, went, or changed its borrower or its opening month, in each of the `steps`
-- from one snapshot's month to the next one's.
{% from "macros.sql" import month_number %}
with earlier as (
    select account, borrower, opened,
        case month {% for previous, month in steps %}when {{ previous | string | literal }} then {{ month | string | literal }} {% endfor %}end as month
    from {{ sightings }}
    where month in ({{ steps | map("first") | map("string") | map("literal") | join(", ") }})
),

later as (
    select * from {{ sightings }} where month in ({{ steps | map("last") | map("string") | map("literal") | join(", ") }})
),

paired as (
    select
        coalesce(later.month, earlier.month) as month,
        coalesce(later.account, earlier.account) as account,
        earlier.account is null as has_come,
        later.account is null as has_gone,
        coalesce(later.borrower <> earlier.borrower, false) as has_new_borrower,
        coalesce(later.opened, earlier.opened) as opened,
        {{ month_number("later.opened") }} as cohort,
        {{ month_number("earlier.opened") }} as cohort_before
    from later
    full join earlier on later.account = earlier.account and later.month = earlier.month
)

select * exclude (cohort_before), coalesce(cohort <> cohort_before, false) as has_new_date from paired
where has_come or has_gone or has_new_borrower or (cohort is not null and cohort is distinct from cohort_before)
