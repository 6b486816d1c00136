CREATE TABLE authors (id integer PRIMARY KEY, country text, born integer);
CREATE TABLE books (id integer PRIMARY KEY, author integer REFERENCES authors, editor integer REFERENCES authors, genre text, year integer);
CREATE TABLE copies (book integer REFERENCES books, number integer, worn boolean, PRIMARY KEY (book, number));
CREATE TABLE loans (book integer, number integer, reader text, day date, FOREIGN KEY (book, number) REFERENCES copies);
