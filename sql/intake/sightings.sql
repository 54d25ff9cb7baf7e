-- One row for each row of these snapshots, set aside or not. Those of the `staged` months are not stored yet.
-- With further `columns`, rows that were set aside are left out.
{% from "macros.sql" import rows_in %}
{% set no_borrower, no_date = "cast(null as varchar) as borrower", "cast(null as date) as opened" %}
{% if staged %}
select account, {{ "borrower" if "borrower" in aliases else no_borrower }}, {{ "opened" if "opened" in aliases else no_date }},
    strftime(month, '%Y-%m') as month{% for column in columns %}, {{ column | quote }}{% endfor +%}
from staged
where account is not null and month in ({% for each in staged %}date {{ (each.month ~ "-01") | literal }}{{ ", " if not loop.last }}{% endfor %})
{% endif %}
{% if stored %}
{{ "union all" if staged }}
select account, {{ "borrower" if "borrower" in aliases else no_borrower }}, opened, month{% for column in columns %}, {{ column | quote }}{% endfor +%}
from {{ rows_in("snapshot_rows", stored) }}
{% endif %}
{% if stored and not columns %}
union all
select account, {{ no_borrower }}, {{ no_date }}, month from {{ rows_in("set_aside", stored) }} where account is not null
{% endif %}
