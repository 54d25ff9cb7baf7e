-- Views for BI tools, which docs/warehouse.md describes, and what the outbox records of each recipient.
-- The views use no macro and no extension beyond JSON, so a bare DuckDB connection can read them.

alter table outbox add column sequence integer default 0;       -- the order of sending
alter table outbox add column recipients json default '[]';
alter table outbox add column refused json default '{}';        -- address to the server's final answer

create schema bi;

-- One row for each month: its latest revision.
create view latest_results as
select month, revision, document
from results
where (month, revision) in (select month, max(revision) from results group by month);

-- One row for the score, and one for each characteristic, in each month.
create view latest_stability as
select month, 'score' as kind, 'score' as name, document -> '$.stability.score' as figures
from latest_results
where json_type(document, '$.stability.score') = 'OBJECT'
union all
select month, 'characteristic', entry.key, entry.value
from (
    select month, unnest(map_entries((document -> '$.stability.characteristics')::map(varchar, json))) as entry
    from latest_results
);

-- One row for each month that has been run.
create view bi.months as
select
    month,
    (month || '-01')::date as month_start,
    revision,
    document ->> '$.name' as name,
    (document ->> '$.simulated')::boolean as simulated,
    document ->> '$.champion' as champion,
    document ->> '$.status' as status,
    document ->> '$.restatement.first_reported.status' as first_reported_status,
    document ->> '$.stability.status' as stability_status,
    document ->> '$.discrimination.status' as discrimination_status,
    document ->> '$.calibration.status' as calibration_status,
    document ->> '$.early_warning.status' as early_warning_status,
    (document ->> '$.stability.accounts')::bigint as new_accounts,
    (document ->> '$.stability.score.psi')::double as psi,
    (document ->> '$.stability.distribution.mean_score')::double as mean_score,
    document ->> '$.discrimination.cohorts[0]' as first_cohort,
    document ->> '$.discrimination.cohorts[1]' as last_cohort,
    (document ->> '$.discrimination.accounts')::bigint as accounts,
    (document ->> '$.discrimination.bads')::bigint as bads,
    (document ->> '$.discrimination.gini')::double as gini,
    (document ->> '$.discrimination.gini_low')::double as gini_low,
    (document ->> '$.discrimination.gini_high')::double as gini_high,
    (document ->> '$.discrimination.development_gini')::double as development_gini,
    (document ->> '$.discrimination.floor')::double as gini_floor,
    (document ->> '$.discrimination.ks')::double as ks,
    (document ->> '$.calibration.overall.bad_rate')::double as bad_rate,
    (document ->> '$.calibration.overall.mean_pd')::double as mean_pd,
    (document ->> '$.concentration.herfindahl')::double as herfindahl,
    document ->> '$.trigger.state' as refresh_state
from latest_results;

-- One row for the score and each characteristic in each month.
create view bi.stability as
select
    month,
    kind,
    name,
    (figures ->> '$.psi')::double as psi,
    (figures ->> '$.critical_psi')::double as critical_psi,
    (figures ->> '$.p_value')::double as p_value,
    (figures ->> '$.significant')::boolean as significant,
    figures ->> '$.status' as status,
    figures ->> '$.reason' as reason,
    (figures ->> '$.in_model')::boolean as in_model,
    (figures ->> '$.points_shift')::double as points_shift
from latest_stability;

-- One row for each bin of the score and of each characteristic in each month.
create view bi.stability_bins as
select
    month,
    kind,
    name,
    bin_order,
    bin ->> '$.bin' as bin,
    (bin ->> '$.development_accounts')::bigint as development_accounts,
    (bin ->> '$.accounts')::bigint as accounts,
    (bin ->> '$.development_share')::double as development_share,
    (bin ->> '$.share')::double as share,
    (bin ->> '$.psi')::double as psi,
    (bin ->> '$.points')::double as points,
    (bin ->> '$.empty')::boolean as is_empty,
    (bin ->> '$.new')::boolean as is_new
from (
    select month, kind, name, unnest(bins) as bin, generate_subscripts(bins, 1) as bin_order
    from (select *, figures -> '$.bins[*]' as bins from latest_stability)
);

-- One row for each grade in each month.
create view bi.calibration as
select
    month,
    grade_order,
    grade ->> '$.grade' as grade,
    (grade ->> '$.accounts')::bigint as accounts,
    (grade ->> '$.bads')::bigint as bads,
    (grade ->> '$.bad_rate')::double as bad_rate,
    (grade ->> '$.mean_pd')::double as mean_pd,
    (grade ->> '$.actual_over_expected')::double as actual_over_expected,
    (grade ->> '$.jeffreys_p_value')::double as jeffreys_p_value,
    (grade ->> '$.binomial_p_value')::double as binomial_p_value,
    (grade ->> '$.limit_bad_rate')::double as limit_bad_rate,
    (grade ->> '$.beyond_limit')::boolean as beyond_limit,
    (grade ->> '$.p_value')::double as p_value,
    (grade ->> '$.significant')::boolean as significant,
    grade ->> '$.status' as status,
    grade ->> '$.reason' as reason
from (
    select month, unnest(grades) as grade, generate_subscripts(grades, 1) as grade_order
    from (select month, document -> '$.calibration.grades[*]' as grades from latest_results)
);

-- One row for each segment and each protected group in each month.
create view bi.segments as
select
    month,
    kind,
    column_name,
    figures ->> '$.group' as group_name,
    figures ->> '$.status' as status,
    (figures ->> '$.stability.accounts')::bigint as new_accounts,
    (figures ->> '$.stability.share')::double as share,
    (figures ->> '$.stability.mean_score')::double as mean_score,
    (figures ->> '$.stability.psi')::double as psi,
    (figures ->> '$.discrimination.accounts')::bigint as accounts,
    (figures ->> '$.discrimination.bads')::bigint as bads,
    (figures ->> '$.discrimination.gini')::double as gini,
    (figures ->> '$.discrimination.gini_low')::double as gini_low,
    (figures ->> '$.discrimination.gini_high')::double as gini_high,
    (figures ->> '$.discrimination.development_gini')::double as development_gini,
    figures ->> '$.discrimination.against' as gini_against,
    (figures ->> '$.calibration.bad_rate')::double as bad_rate,
    (figures ->> '$.calibration.mean_pd')::double as mean_pd,
    figures ->> '$.stability.status' as stability_status,
    figures ->> '$.discrimination.status' as discrimination_status,
    figures ->> '$.calibration.status' as calibration_status
from (
    select month, kind, entry.key as column_name, unnest(entry.value) as figures
    from (
        select month, kind, unnest(map_entries((document -> section)::map(varchar, json[]))) as entry
        from latest_results, (values ('segment', 'segments'), ('protected', 'fairness')) as kinds (kind, section)
    )
);

-- One row for each age below the outcome window in each month.
create view bi.early_reads as
select
    month,
    (figures ->> '$.months_on_book')::bigint as months_on_book,
    figures ->> '$.cohorts[0]' as first_cohort,
    figures ->> '$.cohorts[1]' as last_cohort,
    (figures ->> '$.accounts')::bigint as accounts,
    (figures ->> '$.bads')::bigint as bads,
    (figures ->> '$.gini.gini')::double as gini,
    (figures ->> '$.gini.gini_low')::double as gini_low,
    (figures ->> '$.gini.gini_high')::double as gini_high,
    (figures ->> '$.gini.development_gini')::double as development_gini,
    (figures ->> '$.bad_rate.bad_rate')::double as bad_rate,
    (figures ->> '$.bad_rate.development_bad_rate')::double as development_bad_rate,
    figures ->> '$.gini.status' as gini_status,
    figures ->> '$.bad_rate.status' as bad_rate_status,
    figures ->> '$.status' as status,
    figures ->> '$.reason' as reason
from (select month, unnest(document -> '$.early_warning.reads[*]') as figures from latest_results);

-- One row for each month in which a challenger was built.
create view bi.refreshes as
select
    month,
    document ->> '$.champion' as champion,
    document ->> '$.refresh.challenger' as challenger,
    document ->> '$.refresh.family' as family,
    document ->> '$.trigger.cause' as cause,
    document ->> '$.refresh.holdout[0]' as first_holdout_cohort,
    document ->> '$.refresh.holdout[1]' as last_holdout_cohort,
    (document ->> '$.refresh.accounts')::bigint as accounts,
    (document ->> '$.refresh.bads')::bigint as bads,
    (document ->> '$.refresh.champion_gini')::double as champion_gini,
    (document ->> '$.refresh.challenger_gini')::double as challenger_gini,
    (document ->> '$.refresh.gain')::double as gain,
    (document ->> '$.refresh.gain_low')::double as gain_low,
    (document ->> '$.refresh.gain_high')::double as gain_high,
    (document ->> '$.refresh.p_value')::double as p_value,
    document ->> '$.refresh.recommendation' as recommendation,
    document ->> '$.refresh.reason' as reason
from latest_results
where json_type(document, '$.refresh') = 'OBJECT';

-- One row for each decision.
create view bi.decisions as
select
    sequence,
    action,
    version,
    effective,
    decided_by,
    reason,
    is_override,
    decided_at
from main.decisions;

-- One row for each time that a file was read in.
create view bi.files as
select
    load_id,
    name,
    kind,
    sha256,
    size,
    stored_at,
    first_month,
    last_month,
    (summary ->> '$.rows')::bigint as stored_rows,
    (summary ->> '$.set_aside')::bigint as set_aside_rows,
    coalesce(is_current, true) as is_current
from loads
left join (
    select load_id, min(month) as first_month, max(month) as last_month, bool_or(replaced_by is null) as is_current
    from snapshots
    group by load_id
) using (load_id);

-- One row for each result of the gate on each stored file.
create view bi.gate_checks as
select
    load_id,
    name as file_name,
    figures ->> '$.check' as check_name,
    figures ->> '$.action' as action,
    (figures ->> '$.passed')::boolean as passed,
    figures ->> '$.month' as month,
    figures ->> '$.detail' as detail,
    (figures ->> '$.rows')::bigint as failed_rows
from (select load_id, name, unnest(summary -> '$.checks[*]') as figures from loads);
