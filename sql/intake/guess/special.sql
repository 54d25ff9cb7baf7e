-- One row: a column's lowest negative values, and its values like 999 or 9998 that lie well past the rest.
with amounts as (
    select distinct
        {{ column }} as amount,
        regexp_full_match(cast(abs({{ column }}) as varchar), '(99|99+[0-9])\.0') as is_nines
    from cells
    where {{ column }} is not null
),

rest as (
    select max(abs(amount)) as largest from amounts where not is_nines
)

select
    min(amount, 4) filter (where amount < 0) as negatives,
    list(amount) filter (where is_nines and abs(amount) > 1.1 * largest) as nines
from amounts, rest
