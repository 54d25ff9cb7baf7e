-- One row for each cohort and bin. Categories come one by one, and are put into their bins afterwards.
{% from "macros.sql" import tally %}
select cohort, {{ bin }} as bin, {{ tally() }}
from {{ sample }}
group by 1, 2
order by 1, 2
