-- One row for each account of a population that a model and the local model both score.
select accounts.weight, accounts.is_bad, model.score, own.score as rival
from {{ sample }} as accounts
join {{ model }} as model using (account, cohort)
join {{ local }} as own using (account, cohort)
