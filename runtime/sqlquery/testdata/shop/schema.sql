CREATE TABLE Customers (
    cid integer PRIMARY KEY,
    Name text,
    city text,
    vip boolean,
    joined date,
    profile json
);
CREATE TABLE orders (
    oid bigint PRIMARY KEY,
    cid integer REFERENCES Customers,
    total numeric,
    placed timestamp
);
CREATE TABLE items (
    oid bigint REFERENCES orders,
    sku text,
    "Unit Count" integer
);
