CREATE TABLE ports (
    code text PRIMARY KEY,
    coast text,
    depth integer
);

CREATE TABLE ships (
    id bigint PRIMARY KEY,
    home text REFERENCES ports,
    kind text,
    tonnage integer,
    built integer
);

CREATE TABLE voyages (
    ship_id bigint REFERENCES ships,
    number integer,
    origin text REFERENCES ports,
    destination text REFERENCES ports,
    sailed date,
    days integer,
    PRIMARY KEY (ship_id, number)
);

CREATE TABLE shippers (
    id bigint PRIMARY KEY,
    port text REFERENCES ports,
    trade text,
    rating integer
);

CREATE TABLE loads (
    ship_id bigint,
    voyage integer,
    shipper_id bigint REFERENCES shippers,
    goods text,
    tons integer,
    due date,
    FOREIGN KEY (ship_id, voyage) REFERENCES voyages
);

CREATE TABLE inspections (
    ship_id bigint REFERENCES ships,
    port text,
    held date,
    defects integer
);
