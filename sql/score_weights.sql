-- One row for each distinct score, whatever the outcome, within each group if `by` names any.
{% from "macros.sql" import tally %}
select {% for column in by %}{{ column }}, {% endfor %}score, {{ tally() }}
from {{ sample }}
where score is not null
group by all
order by all
