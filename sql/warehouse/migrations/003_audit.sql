-- One row for each thing that was done, in order. Each hash covers its row and the hash before it.
create table audit (
    sequence integer primary key,
    happened_at timestamp not null, -- UTC
    event varchar not null,
    summary varchar not null,
    detail json not null,
    seals json not null,            -- a digest of each record that the event stored, by its place
    hash varchar not null
);
