-- What only a server has: partitions and ranges. A lease repeats its flat's town, and lasts longer in the higher ones.
CREATE TABLE flats (id int PRIMARY KEY, town int NOT NULL, rooms int NOT NULL);
CREATE TABLE leases (flat int NOT NULL REFERENCES flats, town int NOT NULL, signed date NOT NULL, term daterange NOT NULL) PARTITION BY RANGE (signed);
CREATE TABLE early_leases PARTITION OF leases FOR VALUES FROM (MINVALUE) TO ('2021-01-01');
CREATE TABLE late_leases PARTITION OF leases DEFAULT;
CREATE TABLE visits (flat int NOT NULL REFERENCES flats, day date NOT NULL);
INSERT INTO flats SELECT i, i % 12, 1 + i % 5 FROM generate_series(1, 120) i;
INSERT INTO leases SELECT id, town, day, daterange(day, day + 4 + 4 * town)
  FROM flats, generate_series(0, 14) n, LATERAL (SELECT date '2020-01-01' + 50 * n + id * 7 % 50 AS day) start;
INSERT INTO visits SELECT 1 + i * 7 % 120, date '2020-01-01' + i * 13 % 750 FROM generate_series(1, 1500) i;
