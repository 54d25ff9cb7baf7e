-- One row for each cohort, with its accounts, and those that defaulted within the window.
select cohort, count(*) as accounts, count(*) filter (where default_month - cohort between 0 and {{ window }}) as bads
from accounts
where cohort <= {{ last }}
group by cohort
order by cohort
