-- One row for each outcome at each score that a bad has, and one for the goods between two such scores,
-- within each group if `by` names any. Those goods all outrank the same bads, so no ranking figure changes.
-- With `marks`, a run also ends wherever the ROC curve has a point to draw.
{% from "macros.sql" import tally %}
{% set groups %}{% for column in by %}{{ column }}, {% endfor %}{% endset %}
{% set so_far %}(
    {% if by %}partition by {{ by | join(", ") }}{% endif %}
    order by risk range between unbounded preceding and current row
){% endset %}
with judged as (
    select {{ groups }}{{ "score" if higher_is == "riskier" else "-score" }} as risk, is_bad, weight
    from {{ sample }}
    where score is not null and is_bad is not null
),

{% if marks %}
totals as (
    select fsum(weight) filter (where is_bad) as all_bads, fsum(weight) filter (where not is_bad) as all_goods
    from judged
),
{% endif %}

placed as (
    select
        {{ groups }}risk, is_bad, weight,
        {% if marks %}
        sum(weight / case when is_bad then all_bads else all_goods end) over {{ so_far }} * {{ marks }} / 2 as mark,
        {% endif %}
        max(case when is_bad then risk end) over {{ so_far }} as last_bad
    from judged {% if marks %}cross join totals{% endif %}
)

select {{ groups }}min(risk) as risk, is_bad, {{ tally() }}
from placed
-- A score that rounding could put on either side of a mark ends a run on both.
group by {{ groups }}last_bad, placed.risk = last_bad, is_bad{% if marks %}, floor(mark - 1e-7), floor(mark + 1e-7){% endif %}
order by {% for column in by %}{{ loop.index }}, {% endfor %}{{ by | length + 1 }}, {{ by | length + 2 }}
