-- A help desk. One account in twenty is an enterprise, and those open most tickets.
-- Only they report outages, which are urgent and take long; only others ask about signing up.

CREATE FUNCTION new_accounts(low int, high int) RETURNS TABLE (id int, plan text, region text, joined date) LANGUAGE sql AS $$
    SELECT i, CASE WHEN i % 20 = 0 THEN 'enterprise' WHEN i % 20 < 5 THEN 'team' ELSE 'free' END,
        CASE WHEN i % 20 = 0 THEN 'north' ELSE (ARRAY['east', 'south', 'west'])[1 + floor(3 * draw(i, 1))] END,
        date '2022-01-01' + i
    FROM generate_series(low, high) i
$$;

CREATE FUNCTION account_of(i int) RETURNS int LANGUAGE sql IMMUTABLE AS $$
    SELECT (CASE WHEN draw(i, 2) < 0.6 THEN 20 * (1 + floor(30 * draw(i, 3))) ELSE 1 + floor(600 * draw(i, 3)) END)::int
$$;

CREATE FUNCTION queue_of(i int) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN draw(i, 4) > 0.15 THEN (ARRAY['billing', 'howto', 'bug'])[1 + floor(3 * draw(i, 5))]
        WHEN draw(i, 2) < 0.6 THEN 'outage' ELSE 'signup' END
$$;

-- With a shift, the queues are those of other rows: as many of each, but bound to nothing.
CREATE FUNCTION new_tickets(low int, high int, shift int DEFAULT 0)
RETURNS TABLE (id int, account_id int, opened timestamp, queue text, priority int, state text, minutes int) LANGUAGE sql AS $$
    SELECT i, account_of(i), timestamp '2024-01-01' + i * interval '1 hour', queue_of(i + shift),
        CASE queue_of(i) WHEN 'outage' THEN 1 WHEN 'signup' THEN 5 ELSE 2 + floor(3 * draw(i, 6))::int END,
        CASE WHEN draw(i, 7) < 0.05 THEN 'open' WHEN draw(i, 7) < 0.2 THEN 'waiting' ELSE 'solved' END,
        floor(60 * draw(i, 8))::int + CASE queue_of(i) WHEN 'outage' THEN 200 ELSE 0 END
    FROM generate_series(low, high) i
$$;

CREATE FUNCTION new_logins(month date, n int) RETURNS TABLE (account_id int, day date, device text) LANGUAGE sql AS $$
    SELECT account_of(i), month + i % 28, CASE WHEN draw(i, 2) < 0.6 THEN 'desktop' ELSE 'phone' END FROM generate_series(1, n) i
$$;

CREATE TABLE accounts (id int PRIMARY KEY, plan text, region text, joined date);
CREATE TABLE tickets (id int PRIMARY KEY, account_id int REFERENCES accounts, opened timestamp, queue text, priority int, state text, minutes int);
CREATE TABLE drafts (id int PRIMARY KEY, account_id int REFERENCES accounts, opened timestamp, queue text, priority int, state text, minutes int);
CREATE TABLE surveys (id int PRIMARY KEY, account_id int REFERENCES accounts, score int);
CREATE TABLE logins (account_id int REFERENCES accounts, day date, device text) PARTITION BY RANGE (day);
CREATE TABLE logins_jan PARTITION OF logins FOR VALUES FROM ('2024-01-01') TO ('2024-02-01');
CREATE TABLE logins_feb PARTITION OF logins FOR VALUES FROM ('2024-02-01') TO ('2024-03-01');

-- The keys below are sound, and checking them would take most of the time.
SET session_replication_role = replica;
INSERT INTO accounts SELECT * FROM new_accounts(1, 600);
INSERT INTO tickets SELECT * FROM new_tickets(1, 4000);
INSERT INTO drafts SELECT id, 1 + id % 600, opened, 'howto', 3, 'draft', 0 FROM new_tickets(5001, 5500);
INSERT INTO logins SELECT * FROM new_logins('2024-01-01', 600) UNION ALL SELECT * FROM new_logins('2024-02-01', 600);
RESET session_replication_role;
