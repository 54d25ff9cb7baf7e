-- One row for each row of a text file, in the file's order. Nothing is guessed, padded or skipped.
select {% for column in columns %}nullif({{ column }}, '') as {{ column }}{{ ", " if not loop.last }}{% endfor %}
from read_csv(
    {{ path | literal }},
    columns = { {% for column in columns %}{{ column }}: 'varchar'{{ ", " if not loop.last }}{% endfor %} },
    delim = {{ dialect.separator | literal }},
    quote = {{ dialect.quote | literal }},
    escape = {{ dialect.quote | literal }},
    skip = {{ skip }},
    max_line_size = {{ longest }},
    -- DuckDB overlooks surplus values that are null, which would hide a shifted row.
    nullstr = chr(26),
    auto_detect = false, header = false, strict_mode = true, compression = 'none', hive_partitioning = false
)
