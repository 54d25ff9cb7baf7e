-- One row for each account in each of the `visible` snapshots.
{% from "macros.sql" import rows_in %}
select * from {{ rows_in(identities.rows, visible) }}
