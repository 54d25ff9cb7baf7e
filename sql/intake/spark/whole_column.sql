-- One row for each month that fails an expectation on a whole column, with what was seen.
with judged as (
    select strftime(month, '%Y-%m') as month, {{ aggregate }} as seen, {{ fails }} as fails
    from staged
    where month is not null
    group by 1
)

select month, seen from judged where fails order by month
