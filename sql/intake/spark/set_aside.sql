-- One row for each row of the registered sources that cannot be used.
{% from "intake/spark/macros.sql" import registered %}
{% for reading, owners in sources if reading.unusable != "false" %}
select load_id, month, account from {{ registered(reading, owners) }} where is_unusable
union all
{% endfor %}
select 0 as load_id, '' as month, '' as account where false
