-- One row for each number that a table gives another meaning. `tables` are one unit's, oldest first.
with applied as (
    {% for table_id in tables %}
    select table_id, number, former from {{ pairs }} as own
    where table_id = {{ table_id | literal }}
    {% if not loop.first %}
    -- A cumulative table repeats pairs, and they must not be undone twice.
    and not exists (
        select 1 from {{ pairs }} as earlier
        where earlier.table_id in ({{ tables[:loop.index0] | map("literal") | join(", ") }})
            and earlier.number = own.number and earlier.former = own.former
    )
    {% endif %}
    {% if not loop.last %}union all{% endif %}
    {% endfor %}
),

-- An old number that is issued again later must not be taken for the account that had it.
retired as (
    select table_id, former as number, former || ' after ' || table_id as former from applied as own
    where not exists (
        select 1 from applied as issued where issued.table_id = own.table_id and issued.number = own.former
    )
)

select * from applied
union all
select * from retired
