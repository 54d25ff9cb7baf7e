-- One row for each distinct score and outcome, within each group if `by` names any.
-- With `most`, no more rows than that, and then any of them.
{% from "macros.sql" import tally %}
select * from (
    select {% for column in by %}{{ column }}, {% endfor %}score, is_bad, {{ tally() }}
    from {{ sample }}
    where score is not null and is_bad is not null
    group by all
    {% if most is defined %}limit {{ most }}{% endif %}
)
order by all
