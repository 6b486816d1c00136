CREATE TABLE owners (id int PRIMARY KEY, city text);
CREATE TABLE pets (owner int REFERENCES owners, kind text);
