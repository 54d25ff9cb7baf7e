-- One row that stands for all of a source's rows, in any order.
{% from "intake/spark/macros.sql" import fingerprint %}
select {{ fingerprint() }} from {{ rows }}
