-- One row that stands for a month's rows, in any order. Never stored: DuckDB's hash may change.
select count(*) as accounts, sum(hash({{ aliases | map("quote") | join(", ") }})) as content
from {{ rows }}
