-- Some of the cycles and inequalities of queries.sql. The others are not measured.
SELECT COUNT(*) FROM orders o JOIN items i ON i.order_id = o.id JOIN reviews r ON r.customer_id = o.customer_id AND r.product_id = i.product_id;
SELECT COUNT(*) FROM orders o JOIN reviews r ON r.customer_id = o.customer_id WHERE r.written < o.placed;
