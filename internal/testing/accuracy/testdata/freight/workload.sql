-- A join that no foreign key declares, and one that a composite key only implies.
SELECT COUNT(*) FROM inspections i JOIN ports p ON p.code = i.port;
SELECT COUNT(*) FROM loads l JOIN ships s ON s.id = l.ship_id;

-- Some of the cycles and inequalities of queries.sql. The others are not measured.
SELECT COUNT(*) FROM ships s JOIN voyages v ON v.ship_id = s.id WHERE v.destination = s.home;
SELECT COUNT(*) FROM ships s JOIN inspections i ON i.ship_id = s.id WHERE i.port = s.home;
SELECT COUNT(*) FROM voyages v JOIN loads l ON l.ship_id = v.ship_id AND l.voyage = v.number WHERE l.due < v.sailed;
SELECT COUNT(*) FROM voyages v JOIN inspections i ON i.ship_id = v.ship_id WHERE i.held < v.sailed;
