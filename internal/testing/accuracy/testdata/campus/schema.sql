CREATE TABLE schools (id int PRIMARY KEY, kind text);
CREATE TABLE pupils (id int PRIMARY KEY, school int REFERENCES schools, year int, boarder boolean);
CREATE TABLE traits (pupil int REFERENCES pupils, trait int, level int, PRIMARY KEY (pupil, trait));
CREATE TABLE days (id int PRIMARY KEY, month int);
CREATE TABLE loans (pupil int REFERENCES pupils, school int REFERENCES schools, day int REFERENCES days, desk int, tutor int REFERENCES pupils);
CREATE TABLE rooms (school int, number int, seats int, PRIMARY KEY (school, number));
CREATE TABLE lessons (school int, room int, first_day int, last_day int, subject text, FOREIGN KEY (school, room) REFERENCES rooms);
CREATE TABLE faults (school int, room int, day int, FOREIGN KEY (school, room) REFERENCES rooms);
