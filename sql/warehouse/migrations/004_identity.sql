-- Renumbered books, and months that were taken out of use. A withdrawn snapshot is `replaced_by` load 0.

-- The tables of old and new numbers that a snapshot is the first to use.
alter table snapshots add column renumbered_by json default '[]';

-- One row for each pair of a table: the new number, and the one before it.
create table renumberings (
    table_id varchar not null,      -- account or borrower, a colon, and the start of its file's SHA-256
    number varchar not null,
    former varchar not null
);

-- One row for each month that was withdrawn.
create table withdrawals (
    sequence integer primary key,
    month varchar not null,
    withdrawn_by varchar not null,
    reason varchar not null,
    withdrawn_at timestamp not null,
    records json not null           -- by table, the results, baselines and emails that were taken out with it
);
