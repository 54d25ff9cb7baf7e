{# A fingerprint's parts: each half of the rows' hashes, added up in any order. Neither sum can overflow. #}
{% macro fingerprint() %}count(*) as accounts, sum(content >> 32) as high, sum(((content << 32) >> 32)) as low{% endmacro %}

{% macro days(months) %}({% for month in months %}date {{ (month ~ "-01") | literal }}{{ ", " if not loop.last }}{% endfor %}){% endmacro %}

{# The rows of a source that belong to registered months, each with its load and whether it was set aside. #}
{% macro registered(reading, owners) %}(
    select
        * exclude (month),
        coalesce({{ reading.unusable }}, false) as is_unusable,
        strftime(month, '%Y-%m') as month,
        {% set loads = owners.items() | groupby(1) %}
        case when false then 0 {% for load_id, own in loads %}
            {% if loop.last %}else{% else %}when month in {{ days(own | map("first")) }} then{% endif %} {{ load_id }}
        {% endfor %}end as load_id
    from {{ reading.rows }}
    where month in {{ days(owners) }}
){% endmacro %}
