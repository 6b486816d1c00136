-- For each of these, EXPLAIN's rows are Glue's estimate.

-- Filters and constants.
SELECT * FROM customers WHERE tier <> 'basic' AND age BETWEEN 30 AND 50;
SELECT * FROM customers WHERE 40 > age AND joined >= DATE '2021-06-01';
SELECT * FROM customers WHERE country IN ('DE', 'FR', 'US') OR (age IS NULL AND NOT tier = 'basic');
SELECT * FROM customers WHERE age NOT IN (20, 30, 40) AND age IS NOT NULL AND tier LIKE 'b%';
SELECT * FROM customers WHERE tier NOT LIKE 'basic' AND country >= 'F' AND age > 30.5;
SELECT * FROM orders WHERE express AND placed < '2023-01-01 12:00';
SELECT * FROM orders WHERE NOT express AND placed > DATE '2022-01-01';
SELECT * FROM products WHERE price <= 19.99 AND in_stock;
SELECT * FROM items WHERE quantity < discount;

-- Inner joins.
SELECT * FROM customers c JOIN orders o ON o.customer_id = c.id WHERE c.tier <> 'basic';
SELECT * FROM orders o, reviews r WHERE o.customer_id = r.customer_id AND r.stars = 1;
SELECT * FROM customers c, orders o, reviews r WHERE o.customer_id = c.id AND r.customer_id = c.id AND c.id = 7;
SELECT * FROM customers c, orders o, items i, products p, categories g
  WHERE o.customer_id = c.id AND i.order_id = o.id AND p.id = i.product_id AND g.id = p.category_id AND p.price > 50 AND c.tier <> 'basic';
SELECT * FROM orders a, orders b WHERE a.customer_id = b.customer_id AND a.express AND b.status = 'returned';
SELECT * FROM orders o, reviews r WHERE o.customer_id = r.customer_id AND r.written < o.placed AND r.stars = 1;
SELECT * FROM orders o, items i, reviews r WHERE i.order_id = o.id AND r.customer_id = o.customer_id AND r.product_id = i.product_id;

-- One alias for two occurrences of a table.
SELECT * FROM (SELECT customer_id FROM orders o WHERE express) x JOIN (SELECT customer_id FROM orders o WHERE status = 'returned') y USING (customer_id);

-- Outer joins.
SELECT * FROM customers c LEFT JOIN reviews r ON r.customer_id = c.id AND r.stars = 5;
SELECT * FROM customers c LEFT JOIN reviews r ON r.customer_id = c.id AND c.tier = 'basic';
SELECT * FROM reviews r RIGHT JOIN customers c ON r.customer_id = c.id WHERE r.stars IS NULL;
SELECT * FROM customers c LEFT JOIN reviews r ON r.customer_id = c.id WHERE r.customer_id IS NULL;
SELECT * FROM customers c FULL JOIN reviews r ON r.customer_id = c.id;
SELECT * FROM customers c LEFT JOIN orders o ON o.customer_id = c.id LEFT JOIN items i ON i.order_id = o.id AND i.quantity > 2;
SELECT * FROM customers c LEFT JOIN (orders o JOIN items i ON i.order_id = o.id) ON o.customer_id = c.id AND o.express;

-- Semi and anti joins.
SELECT * FROM customers c WHERE EXISTS (SELECT FROM orders o WHERE o.customer_id = c.id AND o.status = 'returned');
SELECT * FROM customers c WHERE NOT EXISTS (SELECT FROM reviews r WHERE r.customer_id = c.id AND r.stars > 3);
SELECT * FROM customers c, orders o WHERE o.customer_id = c.id AND c.id IN (SELECT customer_id FROM reviews WHERE stars = 1);
SELECT * FROM customers c WHERE c.id IN (SELECT o.customer_id FROM orders o JOIN items i ON i.order_id = o.id WHERE i.quantity > 4);
SELECT * FROM customers c WHERE c.id IN (SELECT customer_id FROM orders WHERE express) AND c.id IN (SELECT customer_id FROM reviews);
SELECT * FROM orders o WHERE EXISTS (SELECT FROM reviews r WHERE r.customer_id = o.customer_id AND r.written > o.placed);
