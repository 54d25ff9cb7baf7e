-- One row for each outcome at each score that a bad has, and one for the goods between two such scores,
-- within each group if `by` names any. Those goods all outrank the same bads, so no ranking figure changes.
{% from "macros.sql" import tally %}
{% set groups %}{% for column in by %}{{ column }}, {% endfor %}{% endset %}
with judged as (
    select {{ groups }}{{ "score" if higher_is == "riskier" else "-score" }} as risk, is_bad, weight
    from {{ sample }}
    where score is not null and is_bad is not null
),

placed as (
    select
        {{ groups }}risk, is_bad, weight,
        max(case when is_bad then risk end) over (
            {% if by %}partition by {{ by | join(", ") }}{% endif %}
            order by risk range between unbounded preceding and current row
        ) as last_bad
    from judged
),

runs as (
    select {{ groups }}min(risk) as risk, is_bad, {{ tally() }}
    from (select *, risk = last_bad as is_tied from placed)
    group by {{ groups }}last_bad, is_tied, is_bad
)

select * from runs order by {{ groups }}risk, is_bad
