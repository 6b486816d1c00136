-- shape: found by name or role
SELECT COUNT(*) FROM users u JOIN albums a ON a.owner_id = u.id WHERE u.plan = '{users.plan}' AND a.theme = '{albums.theme}';
SELECT COUNT(*) FROM albums a JOIN photos p ON p.album_id = a.id WHERE a.theme = '{albums.theme}' AND p.stars >= {photos.stars};
SELECT COUNT(*) FROM users u JOIN albums a ON a.owner_id = u.id JOIN photos p ON p.album_id = a.id WHERE u.joined <= {users.joined} AND p.stars = {photos.stars};
SELECT COUNT(*) FROM users u JOIN likes l ON l.user_id = u.id WHERE u.joined = {users.joined} AND l.mood <= {likes.mood};
SELECT COUNT(*) FROM photos p JOIN prints r ON r.photo_id = p.id WHERE p.stars = {photos.stars} AND r.paper = '{prints.paper}';
SELECT COUNT(*) FROM users u WHERE u.joined <= {users.joined} AND NOT EXISTS (SELECT 1 FROM albums a WHERE a.owner_id = u.id);

-- shape: composite
SELECT COUNT(*) FROM prints p JOIN reprints r ON r.batch = p.batch AND r.photo_id = p.photo_id WHERE p.paper = '{prints.paper}' AND r.fault = '{reprints.fault}';
SELECT COUNT(*) FROM prints p JOIN reprints r ON r.batch = p.batch AND r.photo_id = p.photo_id JOIN photos h ON h.id = p.photo_id
  WHERE h.stars >= {photos.stars} AND p.paper = '{prints.paper}';
SELECT COUNT(*) FROM prints p WHERE p.paper = '{prints.paper}' AND NOT EXISTS (SELECT 1 FROM reprints r WHERE r.batch = p.batch AND r.photo_id = p.photo_id);

-- shape: polymorphic
SELECT COUNT(*) FROM likes l JOIN photos p ON p.id = l.subject_id WHERE l.subject_type = 'Photo' AND p.stars = {photos.stars} AND l.mood <= {likes.mood};
SELECT COUNT(*) FROM likes l JOIN clips c ON c.id = l.subject_id WHERE l.subject_type = 'Clip' AND c.seconds <= {clips.seconds};
SELECT COUNT(*) FROM likes l JOIN albums a ON a.id = l.subject_id WHERE l.subject_type = 'Album' AND a.theme = '{albums.theme}' AND l.mood <= {likes.mood};
SELECT COUNT(*) FROM likes l WHERE l.subject_type = 'Photo' AND l.mood = {likes.mood} AND NOT EXISTS (SELECT 1 FROM photos p WHERE p.id = l.subject_id);

-- shape: keys that miss
SELECT COUNT(*) FROM visits v JOIN trials t ON t.guest = v.guest WHERE v.page <= {visits.page} AND t.days >= {trials.days};
SELECT COUNT(*) FROM visits v WHERE v.page = {visits.page} AND NOT EXISTS (SELECT 1 FROM trials t WHERE t.guest = v.guest);
