-- One row for each month in the staged file.
select strftime(month, '%Y-%m') as month, count(*) as accounts
from staged
where month is not null
group by 1
order by 1
