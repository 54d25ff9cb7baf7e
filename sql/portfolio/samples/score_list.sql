-- The rows of `counts`, which has one for each distinct score, lowest first.
-- With `most`, no more rows than that, and then any of them.
select *
from (select * from ({{ counts }}) {% if most is defined %}limit {{ most }}{% endif %})
order by score
