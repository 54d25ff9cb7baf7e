-- The rows of borrowers.sql, with the columns that outcomes.sql reads. At any age, a borrower is then bad
-- if any loan is, unknown if none is bad and one is unknown, and has left once every loan has.
{% from "macros.sql" import holder %}
with outcomes as (
    select
        {{ holder() }} as account,
        cohort,
        min(default_age) as default_age,
        min(earliest_default_age) as earliest_default_age,
        coalesce(min(case when in_doubt then last_age end), max(last_age)) as last_age,
        bool_or(in_doubt) as in_doubt,
        max(first_age) as first_age,
        bool_and(is_observed) as is_observed
    from {{ loans }}
    group by 1, 2
)

select * from {{ borrowers }} join outcomes using (account, cohort)
