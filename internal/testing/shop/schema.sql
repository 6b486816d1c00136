CREATE TABLE categories (
    id bigint PRIMARY KEY,
    name text,
    department text
);

CREATE TABLE products (
    id bigint PRIMARY KEY,
    category_id bigint REFERENCES categories,
    price numeric(8, 2),
    in_stock boolean
);

CREATE TABLE customers (
    id bigint PRIMARY KEY,
    country text,
    tier text,
    age integer,
    joined date
);

CREATE TABLE orders (
    id bigint PRIMARY KEY,
    customer_id bigint REFERENCES customers,
    status text,
    express boolean,
    placed timestamp
);

CREATE TABLE items (
    order_id bigint REFERENCES orders,
    product_id bigint REFERENCES products,
    quantity integer,
    discount integer
);

CREATE TABLE reviews (
    customer_id bigint REFERENCES customers,
    product_id bigint REFERENCES products,
    stars integer,
    written timestamp
);
