-- One row for each distinct score, turned so that a higher one is safer, with its goods and its bads.
select
    {{ "-score" if higher_is == "riskier" else "score" }} as score
    {% for side, outcome in (("good", "not is_bad"), ("bad", "is_bad")) %},
    count(case when {{ outcome }} then 1 end) as {{ side }}s,
    fsum(case when {{ outcome }} then weight else 0 end) as {{ side }}_weight,
    fsum(case when {{ outcome }} then weight * weight else 0 end) as {{ side }}_weight_sq
    {% endfor %}
from {{ sample }}
where score is not null and is_bad is not null
group by 1
