-- One row for each distinct score and outcome, within each group if `by` names any.
{% from "macros.sql" import tally %}
select {% for column in by %}{{ column }}, {% endfor %}score, is_bad, {{ tally() }}
from {{ sample }}
where score is not null and is_bad is not null
group by all
order by all
