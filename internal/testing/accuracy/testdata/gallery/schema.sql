CREATE TABLE users (id int PRIMARY KEY, plan text, joined int);
CREATE TABLE albums (id int PRIMARY KEY, owner_id int, theme text);
CREATE TABLE photos (id int PRIMARY KEY, album_id int, stars int);
CREATE TABLE clips (id int PRIMARY KEY, seconds int);
CREATE TABLE likes (user_id int, subject_type text, subject_id int, mood int);
CREATE TABLE prints (batch int, photo_id int, paper text, PRIMARY KEY (batch, photo_id));
CREATE TABLE reprints (batch int, photo_id int, fault text, PRIMARY KEY (batch, photo_id));
CREATE TABLE visits (guest int, page int);
CREATE TABLE trials (guest int, days int);
