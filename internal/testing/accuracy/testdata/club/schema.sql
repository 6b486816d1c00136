CREATE TABLE members (id int PRIMARY KEY, level int NOT NULL, age int NOT NULL);
CREATE TABLE follows (follower int REFERENCES members, followed int REFERENCES members, weight int NOT NULL, PRIMARY KEY (follower, followed));
CREATE TABLE outings (id int PRIMARY KEY, host int NOT NULL REFERENCES members, kind int NOT NULL, opens date NOT NULL, closes date NOT NULL);
CREATE TABLE bookings (outing_id int NOT NULL REFERENCES outings, member_id int NOT NULL REFERENCES members, seats int NOT NULL,
  booked date NOT NULL, due date NOT NULL, paid date);
