-- One row for each bin and outcome. Categories come one by one, and are put into their bins afterwards.
{% from "macros.sql" import tally %}
select {{ bin }} as bin, is_bad, {{ spelling }} as spelling, {{ tally() }}
from {{ sample }}
group by 1, 2
order by 1, 2
