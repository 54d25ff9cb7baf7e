-- The rows of `counts`, which has one for each distinct score, lowest first.
-- With `max_rows`, no more rows than that, and then any of them.
select *
from (select * from ({{ counts }}) {% if max_rows is defined %}limit {{ max_rows }}{% endif %})
order by score
