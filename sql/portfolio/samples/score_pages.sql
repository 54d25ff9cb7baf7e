-- The rows of `counts`, which has one for each distinct score, in pages of `size` from the lowest up.
select
    *,
    cast(floor((row_number() over (order by score) - 1) / {{ size }}) as integer) as page
from ({{ counts }})
