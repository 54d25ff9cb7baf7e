{# Fragments that several queries share. #}

{% macro month_number(day) %}(year({{ day }}) * 12 + month({{ day }}) - 1){% endmacro %}

{# fsum is compensated, so a total does not depend on the order of the rows. #}
{% macro tally() %}count(*) as accounts, fsum(weight) as weight, fsum(weight * weight) as weight_sq{% endmacro %}
