-- One row for each distinct score, whatever the outcome, in no order.
{% from "macros.sql" import tally %}
select score, {{ tally() }}
from {{ sample }}
where score is not null
group by score
