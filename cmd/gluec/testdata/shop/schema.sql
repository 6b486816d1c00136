CREATE TABLE customers (id int PRIMARY KEY, city text, email text, notes json);
CREATE TABLE orders (customer_id int REFERENCES customers, placed date, shipped date);
