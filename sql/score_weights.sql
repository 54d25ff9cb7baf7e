-- One row for each distinct score, whatever the outcome.
{% from "macros.sql" import tally %}
select score, {{ tally() }}
from {{ sample }}
where score is not null
group by score
order by score
