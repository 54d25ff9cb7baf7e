-- One row for each cohort, with the accounts that defaulted within the window.
select cohort, count(*) filter (where default_month - cohort between 0 and {{ window }}) as bads
from accounts
where cohort <= {{ last }}
group by cohort
order by cohort
