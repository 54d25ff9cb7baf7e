-- One row for each distinct score and outcome, within each group if `by` names any.
-- With `max_rows`, no more rows than that, and then any of them.
{% from "macros.sql" import tally %}
select * from (
    select {% for column in by %}{{ column }}, {% endfor %}score, is_bad, {{ tally() }}
    from {{ sample }}
    where score is not null and is_bad is not null
    group by all
    {% if max_rows is defined %}limit {{ max_rows }}{% endif %}
)
order by all
