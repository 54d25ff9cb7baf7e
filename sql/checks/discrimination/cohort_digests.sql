-- One row for each cohort and outcome, with sums that change if any account's score, weight or outcome does.
{% from "macros.sql" import tally %}
select cohort, is_bad, {{ tally() }}, fsum(weight * score) as scores, fsum(weight * score * score) as squares
from {{ sample }}
where score is not null and is_bad is not null
group by 1, 2
order by 1, 2
