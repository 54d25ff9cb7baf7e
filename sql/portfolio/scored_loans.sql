-- One row for each loan of a behavioural cohort's borrowers who are not in default.
{% from "macros.sql" import holder %}
select * from {{ loans }} where {{ holder() }} in (select account from {{ borrowers }} where not in_default)
