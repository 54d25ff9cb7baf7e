-- The same accounts or borrowers, under the numbers that the month's own snapshot gives them.
{% from "macros.sql" import holder %}
select scored.* exclude (account, borrower), given.given_account as account, given.given_borrower as borrower
from {{ scored }} as scored
join (
    {% if unit == "borrower" %}
    select distinct {{ holder() }} as account, coalesce(given_borrower, 'loan ' || given_account) as given_account, given_borrower
    {% else %}
    select account, given_account, given_borrower
    {% endif %}
    from {{ rows }}
) as given on scored.account = given.account
