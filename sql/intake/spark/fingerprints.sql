-- One row for each month in a source, or for each of `months` that it has.
{% from "intake/spark/macros.sql" import fingerprint %}
select strftime(month, '%Y-%m') as month, {{ fingerprint() }}
from {{ rows }}
where {% if months %}strftime(month, '%Y-%m') in ({{ months | map("literal") | join(", ") }}){% else %}month is not null{% endif %}
group by 1
