-- The same rows, with one renumbering of `column` undone. `tables` gives each snapshot's, where it has one.
select stored.* exclude ({{ column }}), coalesce(pairs.former, stored.{{ column }}) as {{ column }}
from {{ rows }} as stored
left join {{ pairs }} as pairs on pairs.number = stored.{{ column }} and pairs.table_id = case stored.month
    {% for month, table_id in tables.items() %}when {{ month | string | literal }} then {{ table_id | literal }} {% endfor %}
end
