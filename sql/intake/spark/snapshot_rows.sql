-- One row for each usable row of the registered sources, and of any development file that was `sent`,
-- with the columns of the warehouse's table.
{% from "intake/spark/macros.sql" import registered %}
{% macro listed(own) %}{% set own = own | map("lower") | list %}{% for name, type in columns.items() %}{{
    "" if name | lower in own else "cast(null as " ~ type ~ ") as "
}}{{ name | quote }}{{ ", " if not loop.last }}{% endfor %}{% endmacro %}
{% for reading, owners in sources %}
select {{ listed(reading.aliases + ["load_id", "month"]) }}
from {{ registered(reading, owners) }}
where not is_unusable
union all
{% endfor %}
{% for load_id, own in sent.items() %}
select {{ listed(own) }} from load_{{ load_id }}
union all
{% endfor %}
select {{ listed([]) }} where false
