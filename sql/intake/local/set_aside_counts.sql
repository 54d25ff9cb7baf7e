-- One row for each month of a load that has rows set aside.
select month, count(*) as accounts from set_aside where load_id = {{ load_id }} group by month
