-- One row for each rule that was broken in a file that is only read, with the first row that broke it.
with broken as (
    select
        line,
        case {% for rule in rules %}when {{ rule.failing }} then {{ loop.index0 }} {% endfor %}end as rule,
        case {% for rule in rules %}when {{ rule.failing }} then cast({{ rule.shown }} as varchar) {% endfor %}end as shown
    from {{ table }}
)

select rule, count(*) as accounts, min(line) as line, arg_min(shown, line) as shown
from broken
where rule is not null
group by rule
order by rule
