-- shape: inner
SELECT COUNT(*) FROM ships s JOIN voyages v ON v.ship_id = s.id
  WHERE s.kind = '{ships.kind}' AND s.built <= {ships.built} AND v.days <= {voyages.days};
SELECT COUNT(*) FROM ships s JOIN voyages v ON v.ship_id = s.id JOIN inspections i ON i.ship_id = s.id
  WHERE s.tonnage <= {ships.tonnage} AND i.defects >= {inspections.defects};
SELECT COUNT(*) FROM voyages v JOIN loads l ON l.ship_id = v.ship_id AND l.voyage = v.number JOIN ports p ON p.code = v.origin
  WHERE p.coast = '{ports.coast}' AND l.goods = '{loads.goods}' AND v.sailed >= '{voyages.sailed}';
SELECT COUNT(*) FROM shippers h JOIN loads l ON l.shipper_id = h.id JOIN ships s ON s.id = l.ship_id
  WHERE h.rating = {shippers.rating} AND s.kind = '{ships.kind}' AND l.tons <= {loads.tons};
SELECT COUNT(*) FROM loads l JOIN inspections i ON i.ship_id = l.ship_id
  WHERE l.goods = '{loads.goods}' AND i.defects = {inspections.defects};
SELECT COUNT(*) FROM ports p JOIN ships s ON s.home = p.code JOIN voyages v ON v.ship_id = s.id JOIN ports d ON d.code = v.destination
  WHERE p.coast = '{ports.coast}' AND d.depth >= {ports.depth 2} AND s.built >= {ships.built};
SELECT COUNT(*) FROM ports p JOIN inspections i ON i.port = p.code JOIN shippers h ON h.port = p.code
  WHERE p.depth <= {ports.depth} AND h.trade = '{shippers.trade}' AND i.held >= '{inspections.held}';
SELECT COUNT(*) FROM ships s JOIN voyages v ON v.ship_id = s.id JOIN loads l ON l.ship_id = v.ship_id AND l.voyage = v.number
  JOIN shippers h ON h.id = l.shipper_id JOIN ports p ON p.code = h.port
  WHERE s.built >= {ships.built} AND v.days >= {voyages.days} AND (h.trade = '{shippers.trade}' OR h.rating > 8) AND p.coast <> '{ports.coast}';

-- shape: lookup
SELECT COUNT(*) FROM ships s JOIN voyages v ON v.ship_id = s.id WHERE s.id = {voyages.ship_id} AND v.days >= {voyages.days};
SELECT COUNT(*) FROM voyages v JOIN inspections i ON i.ship_id = v.ship_id WHERE v.ship_id = {inspections.ship_id};
SELECT COUNT(*) FROM shippers h JOIN loads l ON l.shipper_id = h.id WHERE h.id = {shippers.id};
SELECT COUNT(*) FROM loads l WHERE l.shipper_id = {loads.shipper_id} AND l.goods = '{loads.goods}';
SELECT COUNT(*) FROM ports p JOIN ships s ON s.home = p.code JOIN voyages v ON v.ship_id = s.id WHERE p.code = '{ships.home}';
SELECT COUNT(*) FROM voyages v JOIN loads l ON l.ship_id = v.ship_id AND l.voyage = v.number
  WHERE v.origin IN ('{voyages.origin}', '{ports.code}');
SELECT COUNT(*) FROM ships s JOIN loads l ON l.ship_id = s.id WHERE s.id = {loads.ship_id} AND l.tons >= {loads.tons};

-- shape: outer
SELECT COUNT(*) FROM ships s LEFT JOIN voyages v ON v.ship_id = s.id AND v.days >= {voyages.days} WHERE s.tonnage >= {ships.tonnage};
SELECT COUNT(*) FROM ships s LEFT JOIN voyages v ON v.ship_id = s.id LEFT JOIN inspections i ON i.ship_id = s.id
  WHERE s.kind = '{ships.kind}' AND s.built >= {ships.built};
SELECT COUNT(*) FROM shippers h RIGHT JOIN loads l ON l.shipper_id = h.id AND h.rating >= {shippers.rating}
  WHERE l.goods = '{loads.goods}' AND h.id IS NULL;
SELECT COUNT(*) FROM shippers h FULL JOIN loads l ON l.shipper_id = h.id AND l.tons >= {loads.tons} AND h.trade = '{shippers.trade}';
SELECT COUNT(*) FROM voyages v LEFT JOIN loads l ON l.ship_id = v.ship_id AND l.voyage = v.number AND l.tons >= {loads.tons}
  WHERE v.days <= {voyages.days};
SELECT COUNT(*) FROM ports p LEFT JOIN (ships s JOIN inspections i ON i.ship_id = s.id AND i.defects > {inspections.defects}) ON s.home = p.code
  WHERE p.coast = '{ports.coast}';

-- shape: semi
SELECT COUNT(*) FROM ships s WHERE s.built <= {ships.built}
  AND EXISTS (SELECT 1 FROM inspections i WHERE i.ship_id = s.id AND i.defects >= {inspections.defects});
SELECT COUNT(*) FROM ships s WHERE s.kind = '{ships.kind}'
  AND NOT EXISTS (SELECT 1 FROM voyages v WHERE v.ship_id = s.id AND v.sailed <= '{voyages.sailed}');
SELECT COUNT(*) FROM shippers h WHERE h.rating >= {shippers.rating} AND h.id IN (SELECT l.shipper_id FROM loads l WHERE l.tons >= {loads.tons});
SELECT COUNT(*) FROM voyages v WHERE v.days >= {voyages.days}
  AND NOT EXISTS (SELECT 1 FROM loads l WHERE l.ship_id = v.ship_id AND l.voyage = v.number AND l.goods = '{loads.goods}');
SELECT COUNT(*) FROM loads l WHERE l.goods = '{loads.goods}'
  AND EXISTS (SELECT 1 FROM inspections i WHERE i.ship_id = l.ship_id AND i.defects > {inspections.defects});
SELECT COUNT(*) FROM voyages v WHERE v.sailed >= '{voyages.sailed}' AND v.ship_id NOT IN (SELECT s.id FROM ships s WHERE s.tonnage > {ships.tonnage});

-- shape: cyclic
SELECT COUNT(*) FROM ships s JOIN voyages v ON v.ship_id = s.id WHERE v.destination = s.home AND s.tonnage >= {ships.tonnage};
SELECT COUNT(*) FROM ships s JOIN voyages v ON v.ship_id = s.id JOIN ports p ON p.code = s.home
  WHERE v.destination = p.code AND p.coast = '{ports.coast}' AND v.days <= {voyages.days};
SELECT COUNT(*) FROM ships s JOIN inspections i ON i.ship_id = s.id WHERE i.port = s.home AND s.built <= {ships.built} AND i.defects >= {inspections.defects};
SELECT COUNT(*) FROM voyages v JOIN ships s ON s.id = v.ship_id WHERE v.origin = v.destination AND s.built >= {ships.built} AND v.sailed <= '{voyages.sailed}';
SELECT COUNT(*) FROM voyages v JOIN inspections i ON i.ship_id = v.ship_id AND i.port = v.destination
  WHERE i.defects >= {inspections.defects} AND v.days >= {voyages.days};
SELECT COUNT(*) FROM ships s JOIN loads l ON l.ship_id = s.id JOIN shippers h ON h.id = l.shipper_id
  WHERE h.port = s.home AND l.tons <= {loads.tons} AND s.built >= {ships.built};

-- shape: inequality
SELECT COUNT(*) FROM voyages v JOIN loads l ON l.ship_id = v.ship_id AND l.voyage = v.number WHERE l.due < v.sailed AND l.tons <= {loads.tons};
SELECT COUNT(*) FROM ships s JOIN voyages v ON v.ship_id = s.id JOIN loads l ON l.ship_id = v.ship_id AND l.voyage = v.number
  WHERE l.due < v.sailed AND s.built <= {ships.built} AND l.goods = '{loads.goods}';
SELECT COUNT(*) FROM voyages v JOIN inspections i ON i.ship_id = v.ship_id
  WHERE i.held < v.sailed AND i.defects > {inspections.defects} AND v.days >= {voyages.days};
SELECT COUNT(*) FROM ships s JOIN loads l ON l.ship_id = s.id WHERE l.tons > s.built AND l.due >= '{loads.due}';
SELECT COUNT(*) FROM ports a JOIN voyages v ON v.origin = a.code JOIN ports b ON b.code = v.destination
  WHERE a.depth < b.depth AND a.coast = '{ports.coast}' AND v.sailed <= '{voyages.sailed}';
SELECT COUNT(*) FROM ports p JOIN inspections i ON i.port = p.code WHERE i.defects >= p.depth AND i.held <= '{inspections.held}';

-- shape: distinct
SELECT COUNT(DISTINCT v.ship_id) FROM voyages v WHERE v.days <= {voyages.days} AND v.sailed >= '{voyages.sailed}';
SELECT COUNT(DISTINCT l.shipper_id) FROM loads l JOIN ships s ON s.id = l.ship_id WHERE s.kind = '{ships.kind}' AND l.tons <= {loads.tons};
SELECT COUNT(DISTINCT v.destination) FROM voyages v JOIN ships s ON s.id = v.ship_id WHERE s.built = {ships.built} AND s.tonnage >= {ships.tonnage};
SELECT COUNT(DISTINCT s.tonnage) FROM ships s JOIN inspections i ON i.ship_id = s.id WHERE i.defects >= {inspections.defects} AND s.built >= {ships.built};
SELECT COUNT(*) FROM (SELECT DISTINCT v.origin, v.destination FROM voyages v WHERE v.sailed <= '{voyages.sailed}') t;
SELECT COUNT(*) FROM (SELECT s.kind, l.goods FROM ships s JOIN loads l ON l.ship_id = s.id WHERE l.tons >= {loads.tons} GROUP BY s.kind, l.goods) t;
