{# A fingerprint's parts: each half of the rows' hashes, added up in any order. Neither sum can overflow. #}
{% macro fingerprint() %}count(*) as accounts, sum(content >> 32) as high, sum(((content << 32) >> 32)) as low{% endmacro %}

{# The rows of a source that belong to registered months, each with its load and whether it was set aside. #}
{% macro registered(reading, owners) %}(
    select
        * exclude (month),
        coalesce({{ reading.unusable }}, false) as is_unusable,
        strftime(month, '%Y-%m') as month,
        case month {% for month, load_id in owners.items() %}when date {{ (month ~ "-01") | literal }} then {{ load_id }} {% endfor %}end as load_id
    from {{ reading.rows }}
    where month in ({% for month in owners %}date {{ (month ~ "-01") | literal }}{{ ", " if not loop.last }}{% endfor %})
){% endmacro %}
