-- One row for each row that the reader has split and numbered itself.
select * from read_csv(
    {{ path | literal }},
    columns = { line: 'bigint'{% for column in columns %}, {{ column }}: 'varchar'{% endfor %} },
    max_line_size = {{ longest }}, buffer_size = {{ 2 * longest }},
    delim = ',', quote = '"', escape = '"', parallel = false,
    auto_detect = false, header = true, strict_mode = true, compression = 'none', hive_partitioning = false
)
