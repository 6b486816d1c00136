-- shape: inner
SELECT COUNT(*) FROM customers c JOIN orders o ON o.customer_id = c.id
  WHERE c.country = '{customers.country}' AND c.age >= {customers.age} AND o.express = {orders.express};
SELECT COUNT(*) FROM customers c JOIN orders o ON o.customer_id = c.id JOIN reviews r ON r.customer_id = c.id
  WHERE c.joined >= '{customers.joined}' AND o.status = '{orders.status}' AND r.stars <= {reviews.stars};
SELECT COUNT(*) FROM orders o JOIN items i ON i.order_id = o.id JOIN products p ON p.id = i.product_id
  WHERE o.placed <= '{orders.placed}' AND i.discount >= {items.discount} AND p.price >= {products.price};
SELECT COUNT(*) FROM customers c JOIN orders o ON o.customer_id = c.id JOIN items i ON i.order_id = o.id
  WHERE c.age BETWEEN {customers.age} AND {customers.age} + 4 AND i.quantity >= {items.quantity};
SELECT COUNT(*) FROM items i JOIN reviews r ON r.product_id = i.product_id JOIN products p ON p.id = i.product_id
  WHERE p.price >= {products.price} AND r.stars = {reviews.stars} AND i.quantity <= {items.quantity};
SELECT COUNT(*) FROM orders a JOIN orders b ON b.customer_id = a.customer_id
  WHERE a.status = 'returned' AND a.placed <= '{orders.placed}' AND b.placed >= '{orders.placed 2}';
SELECT COUNT(*) FROM customers c JOIN reviews r ON r.customer_id = c.id JOIN products p ON p.id = r.product_id JOIN categories g ON g.id = p.category_id
  WHERE c.country IN ('{customers.country}', '{customers.country 2}') AND g.department = '{categories.department}' AND r.stars >= {reviews.stars};
SELECT COUNT(*) FROM customers c JOIN orders o ON o.customer_id = c.id JOIN items i ON i.order_id = o.id
  JOIN products p ON p.id = i.product_id JOIN categories g ON g.id = p.category_id
  WHERE c.tier = '{customers.tier}' AND c.joined <= '{customers.joined}' AND g.name = '{categories.name}';

-- shape: lookup
SELECT COUNT(*) FROM customers c JOIN orders o ON o.customer_id = c.id WHERE c.id = {orders.customer_id} AND o.placed >= '{orders.placed}';
SELECT COUNT(*) FROM orders o JOIN items i ON i.order_id = o.id WHERE o.customer_id = {orders.customer_id};
SELECT COUNT(*) FROM orders o JOIN items i ON i.order_id = o.id WHERE o.id = {orders.id};
SELECT COUNT(*) FROM orders o JOIN reviews r ON r.customer_id = o.customer_id WHERE r.customer_id = {reviews.customer_id} AND r.stars = {reviews.stars};
SELECT COUNT(*) FROM products p JOIN items i ON i.product_id = p.id JOIN orders o ON o.id = i.order_id WHERE p.id = {items.product_id} AND o.express;
SELECT COUNT(*) FROM reviews r JOIN customers c ON c.id = r.customer_id
  WHERE r.product_id IN ({reviews.product_id}, {products.id}) AND c.tier = '{customers.tier}';

-- shape: outer
SELECT COUNT(*) FROM customers c LEFT JOIN reviews r ON r.customer_id = c.id AND r.stars >= {reviews.stars} WHERE c.age >= {customers.age};
SELECT COUNT(*) FROM customers c LEFT JOIN orders o ON o.customer_id = c.id AND o.express LEFT JOIN reviews r ON r.customer_id = c.id
  WHERE c.country = '{customers.country}' AND c.joined >= '{customers.joined}';
SELECT COUNT(*) FROM customers c LEFT JOIN orders o ON o.customer_id = c.id AND o.placed >= '{orders.placed}'
  WHERE o.id IS NULL AND c.tier = '{customers.tier}';
SELECT COUNT(*) FROM reviews r RIGHT JOIN products p ON p.id = r.product_id AND r.written <= '{reviews.written}' WHERE p.price >= {products.price};
SELECT COUNT(*) FROM orders o FULL JOIN items i ON i.order_id = o.id AND i.quantity >= {items.quantity} AND o.placed <= '{orders.placed}';
SELECT COUNT(*) FROM customers c LEFT JOIN (orders o JOIN items i ON i.order_id = o.id AND i.discount >= {items.discount}) ON o.customer_id = c.id
  WHERE c.age <= {customers.age};

-- shape: semi
SELECT COUNT(*) FROM customers c WHERE c.age >= {customers.age}
  AND EXISTS (SELECT 1 FROM reviews r WHERE r.customer_id = c.id AND r.stars = {reviews.stars});
SELECT COUNT(*) FROM customers c WHERE c.joined <= '{customers.joined}' AND c.tier <> 'basic'
  AND NOT EXISTS (SELECT 1 FROM orders o WHERE o.customer_id = c.id AND o.status = 'returned');
SELECT COUNT(*) FROM orders o WHERE o.placed <= '{orders.placed}'
  AND o.id IN (SELECT i.order_id FROM items i JOIN products p ON p.id = i.product_id WHERE p.price >= {products.price});
SELECT COUNT(*) FROM products p WHERE p.price <= {products.price}
  AND NOT EXISTS (SELECT 1 FROM reviews r WHERE r.product_id = p.id AND r.stars <= {reviews.stars});
SELECT COUNT(*) FROM orders o WHERE o.express = {orders.express}
  AND EXISTS (SELECT 1 FROM reviews r WHERE r.customer_id = o.customer_id AND r.written <= '{reviews.written}');
SELECT COUNT(*) FROM reviews r WHERE r.stars = {reviews.stars} AND r.customer_id NOT IN (SELECT c.id FROM customers c WHERE c.age > {customers.age});

-- shape: cyclic
SELECT COUNT(*) FROM orders o JOIN items i ON i.order_id = o.id JOIN reviews r ON r.customer_id = o.customer_id AND r.product_id = i.product_id
  WHERE r.stars = {reviews.stars} AND o.placed <= '{orders.placed}';
SELECT COUNT(*) FROM customers c JOIN orders o ON o.customer_id = c.id JOIN items i ON i.order_id = o.id
  JOIN reviews r ON r.customer_id = c.id AND r.product_id = i.product_id WHERE c.age <= {customers.age} AND i.quantity >= {items.quantity};
SELECT COUNT(*) FROM orders o JOIN items i ON i.order_id = o.id JOIN products p ON p.id = i.product_id
  JOIN reviews r ON r.customer_id = o.customer_id AND r.product_id = p.id WHERE p.price >= {products.price};
SELECT COUNT(*) FROM reviews a JOIN reviews b ON b.customer_id = a.customer_id AND b.product_id = a.product_id
  WHERE a.stars = {reviews.stars} AND b.written >= '{reviews.written 2}';
SELECT COUNT(*) FROM items a JOIN items b ON b.order_id = a.order_id AND b.product_id = a.product_id
  WHERE a.quantity >= {items.quantity} AND b.discount = {items.discount 2};
SELECT COUNT(*) FROM orders o JOIN items i ON i.order_id = o.id JOIN products p ON p.id = i.product_id
  JOIN reviews r ON r.customer_id = o.customer_id JOIN products q ON q.id = r.product_id AND q.category_id = p.category_id
  WHERE o.status = 'returned' AND r.written <= '{reviews.written}';

-- shape: inequality
SELECT COUNT(*) FROM orders o JOIN reviews r ON r.customer_id = o.customer_id
  WHERE r.written < o.placed AND r.stars = {reviews.stars} AND o.placed <= '{orders.placed}';
SELECT COUNT(*) FROM customers c JOIN orders o ON o.customer_id = c.id JOIN reviews r ON r.customer_id = c.id
  WHERE r.written < o.placed AND c.age <= {customers.age} AND o.status = '{orders.status}';
SELECT COUNT(*) FROM orders a JOIN orders b ON b.customer_id = a.customer_id
  WHERE a.placed < b.placed AND a.status = 'returned' AND b.placed <= '{orders.placed}';
SELECT COUNT(*) FROM items a JOIN items b ON b.order_id = a.order_id
  WHERE a.quantity > b.quantity AND a.discount >= {items.discount} AND b.quantity >= {items.quantity 2};
SELECT COUNT(*) FROM products p JOIN reviews r ON r.product_id = p.id WHERE r.stars < p.category_id AND r.written >= '{reviews.written}';
SELECT COUNT(*) FROM orders o JOIN items i ON i.order_id = o.id JOIN products p ON p.id = i.product_id
  WHERE i.discount >= p.price AND o.placed >= '{orders.placed}';

-- shape: distinct
SELECT COUNT(DISTINCT o.customer_id) FROM orders o WHERE o.placed >= '{orders.placed}' AND o.express = {orders.express};
SELECT COUNT(DISTINCT i.product_id) FROM items i JOIN orders o ON o.id = i.order_id WHERE i.quantity >= {items.quantity} AND o.placed <= '{orders.placed}';
SELECT COUNT(DISTINCT c.id) FROM customers c JOIN reviews r ON r.customer_id = c.id JOIN products p ON p.id = r.product_id WHERE p.price >= {products.price};
SELECT COUNT(DISTINCT c.age) FROM customers c JOIN reviews r ON r.customer_id = c.id WHERE c.country = '{customers.country}' AND r.stars = {reviews.stars};
SELECT COUNT(*) FROM (SELECT DISTINCT r.customer_id, r.product_id FROM reviews r WHERE r.written <= '{reviews.written}') t;
SELECT COUNT(*) FROM (SELECT c.country, c.tier, o.status FROM customers c JOIN orders o ON o.customer_id = c.id
  WHERE c.age >= {customers.age} GROUP BY c.country, c.tier, o.status) t;
