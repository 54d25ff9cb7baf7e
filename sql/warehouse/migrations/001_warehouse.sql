-- Months are text, YYYY-MM. Nothing is ever deleted: a correction adds rows and marks the old ones.

-- One row for each time that a file was read in.
create table loads (
    load_id integer primary key,
    kind varchar not null,          -- snapshot, history or development
    name varchar not null,
    sha256 varchar not null,
    size bigint not null,
    modified bigint not null,       -- with the size, spares hashing every file in the inbox each month
    completes integer,              -- the load of this file from when only part of it had arrived
    stored_at timestamp not null,   -- UTC; for the record, and never used in a figure
    reading json not null,          -- the settings under which the file was read
    summary json not null           -- counts of rows, the gate's results and what was assumed
);

-- One row for each month of each load. A history has one, and stands for every month up to it.
create table snapshots (
    load_id integer not null,
    month varchar not null,
    is_history boolean not null,
    accounts bigint not null,
    set_aside bigint not null,
    profile json not null,          -- how each column is filled, for the checks on the next month
    replaced_by integer             -- the load that took its place
);

-- One row for each account in each snapshot. The lender's characteristics and scores are added as
-- further columns when first loaded: num_<name> for numbers and cat_<name> for categories.
create table snapshot_rows (
    load_id integer,
    line bigint,
    month varchar,
    account varchar,
    opened date,
    default_date date,
    days_past_due double,
    status varchar,
    target boolean,                 -- only in a development file
    weight double,
    borrower varchar,
    product varchar,
    balance double,
    credit_limit double,
    payment double
);

-- One row for each row of a file that could not be used.
create table set_aside (
    load_id integer not null,
    line bigint not null,
    month varchar,
    account varchar,
    reason varchar not null,
    content json not null
);

-- One row for each version of the model, with its baseline. v1 has a row for each month run before its
-- development outcomes were known, and a last one when they were.
create table models (
    version varchar not null,
    as_of varchar not null,
    document json not null,
    primary key (version, as_of)
);

-- One row for each distinct score in a baseline.
create table baseline_scores (
    version varchar not null,
    as_of varchar not null,
    score double not null,
    accounts bigint not null,
    weight double not null,
    weight_sq double not null
);

-- One row for each time that a month was measured. Revision 1 is what was first reported.
create table results (
    month varchar not null,
    revision integer not null,
    loads json not null,            -- the snapshots behind it, which tell when it is out of date
    summary json not null,          -- the few figures that lists of months need
    document json not null,
    published boolean not null,
    primary key (month, revision)
);

-- One row for each decision, in the order made.
create table decisions (
    sequence integer primary key,
    action varchar not null,
    version varchar not null,
    effective varchar not null,
    decided_by varchar not null,
    reason varchar not null,
    is_override boolean not null,   -- made against the recommendation
    decided_at timestamp not null
);

-- One row for each email. It is kept until the mail server has taken it for every recipient.
create table outbox (
    key varchar primary key,
    message blob not null,
    sender varchar not null,
    waiting json not null,          -- recipients who have not got it yet
    queued boolean not null,        -- false while no mail server has been set
    sent_at timestamp,
    last_error varchar
);
