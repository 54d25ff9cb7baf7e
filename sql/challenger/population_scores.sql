-- One row for each scored account of the hold-out, whose parts may have been scored by different fits.
{% for part in parts %}
select account, cohort, score from {{ part }} where score is not null
{{ "union all" if not loop.last }}
{% endfor %}
