-- One row, with the accounts that their `columns` single out in both snapshots, but under two numbers.
{# DuckDB groups and compares hashes in a sixth of the time. #}
{% set values = "opened, " ~ columns | map("quote") | join(", ") %}
{% set values, account = ("hash(" ~ values ~ ")", "hash(account)") if is_local else (values, "account") %}
with alike as (
    select
        count(*) as sightings,
        count(*) filter (where month = {{ now | string | literal }}) = 1 and min({{ account }}) <> max({{ account }}) as has_moved
    from {{ sightings }} as seen
    where month in ({{ before | string | literal }}, {{ now | string | literal }})
    group by {{ values }}
)

select count(*) as accounts from alike where sightings = 2 and has_moved
