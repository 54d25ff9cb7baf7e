-- One row for each month in the staged file: how each column is filled, for the checks on the next month.
{% from "intake/macros.sql" import profile %}
select strftime(month, '%Y-%m') as month, count(*) as accounts {{ profile(columns) }}
from staged
where month is not null
group by staged.month
order by 1
