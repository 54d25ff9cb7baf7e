-- One row for each staged row that is set aside, with its reason and its values as read.
select
    {{ load_id }} as load_id,
    line,
    {{ "strftime(month, '%Y-%m')" if is_snapshot else "null" }} as month,
    {{ "account" if is_snapshot else "null" }} as account,
    case faults.rule
        {% for position, rule in rules %}
        when {{ position }} then concat_ws(
            ' ', {{ (rule.heading ~ ":") | literal }}, coalesce('"' || cast({{ rule.shown }} as varchar) || '"', 'the value'),
            {{ rule.fault | literal }}
        )
        {% endfor %}
    end as reason,
    json_object({% for heading, sql in content.items() %}{{ heading | literal }}, {{ sql }}{{ ", " if not loop.last }}{% endfor %}) as content
from faults
join staged using (line)
where faults.rule in ({{ rules | map("first") | join(", ") or -1 }})
