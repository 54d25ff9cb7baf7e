-- One row: the number of different scores among some of the scored accounts.
select count(distinct score) as scores
from (select score from {{ sample }} where score is not null limit {{ first }})
