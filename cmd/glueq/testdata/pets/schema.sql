CREATE TABLE owners (id integer PRIMARY KEY, name text);
CREATE TABLE pets (owner integer REFERENCES owners, kind text, age integer);
