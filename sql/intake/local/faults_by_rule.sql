-- One row for each rule that was broken, with the first row that broke it.
with counted as (
    select rule, count(*) as accounts, min(line) as line from faults group by rule
)

select
    counted.rule,
    counted.accounts,
    counted.line,
    case counted.rule
        {% for rule in rules %}when {{ loop.index0 }} then cast({{ rule.shown }} as varchar) {% endfor %}
    end as shown
from counted
join staged using (line)
order by counted.rule
