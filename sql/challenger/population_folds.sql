-- One row for each borrower of a training sample, with their fold.
select distinct coalesce(borrower, account) as borrower, {{ fold }} as fold
from {{ sample }}
where is_bad is not null
