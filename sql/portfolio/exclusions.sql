-- One row: the accounts that are left out of Gini, and the goods that were not seen to the end.
select
    count(*) filter (where score is null) as not_scored,
    count(*) filter (where score is not null and is_bad is null) as unknown,
    count(*) filter (where score is not null and not is_bad and left_early) as left_early,
    coalesce(sum(weight) filter (where score is not null and not is_bad and left_early), 0)
        / sum(weight) filter (where score is not null and is_bad is not null) as left_early_share
from {{ sample }}
