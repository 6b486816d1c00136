-- shape: triangle
SELECT COUNT(*) FROM follows a JOIN follows b ON b.follower = a.followed JOIN follows c ON c.follower = b.followed AND c.followed = a.follower
WHERE a.weight <= {follows.weight};
SELECT COUNT(*) FROM follows a JOIN follows b ON b.follower = a.followed JOIN follows c ON c.follower = a.follower AND c.followed = b.followed
JOIN members m ON m.id = a.follower WHERE m.level = {members.level};

-- shape: square
SELECT COUNT(*) FROM follows a JOIN follows b ON b.follower = a.followed JOIN follows c ON c.follower = b.followed
JOIN follows d ON d.follower = c.followed AND d.followed = a.follower WHERE a.weight = {follows.weight};
SELECT COUNT(*) FROM follows a JOIN follows b ON b.follower = a.followed JOIN follows c ON c.follower = a.follower
JOIN follows d ON d.follower = c.followed AND d.followed = b.followed WHERE c.weight = {follows.weight};
SELECT COUNT(*) FROM follows a JOIN follows b ON b.followed = a.followed JOIN follows c ON c.follower = b.follower
JOIN follows d ON d.followed = c.followed AND d.follower = a.follower WHERE b.weight = {follows.weight};
SELECT COUNT(*) FROM follows a JOIN follows b ON b.follower = a.followed JOIN follows c ON c.follower = b.followed
JOIN follows d ON d.follower = a.follower AND d.followed = c.followed WHERE d.weight = {follows.weight};

-- shape: ring
SELECT COUNT(*) FROM bookings b JOIN outings o ON o.id = b.outing_id WHERE b.member_id = o.host AND b.seats <= {bookings.seats};
SELECT COUNT(*) FROM bookings b JOIN outings o ON o.id = b.outing_id JOIN follows f ON f.follower = b.member_id AND f.followed = o.host
WHERE o.kind = {outings.kind};

-- shape: row
SELECT COUNT(*) FROM bookings WHERE paid > due AND seats >= {bookings.seats};
SELECT COUNT(*) FROM bookings WHERE paid = booked AND seats <= {bookings.seats};
SELECT COUNT(*) FROM bookings WHERE booked < paid AND paid < due AND booked >= '{bookings.booked}';
SELECT COUNT(*) FROM outings o WHERE o.kind = {outings.kind} AND EXISTS (SELECT 1 FROM bookings b WHERE b.outing_id = o.id AND b.paid > b.due);

-- shape: parent
SELECT COUNT(*) FROM bookings b JOIN outings o ON o.id = b.outing_id WHERE b.booked < o.opens AND o.opens <= '{outings.opens}';
SELECT COUNT(*) FROM bookings b JOIN outings o ON o.id = b.outing_id WHERE b.booked <= o.closes AND o.kind = {outings.kind};
SELECT COUNT(*) FROM outings o WHERE o.kind = {outings.kind} AND NOT EXISTS (SELECT 1 FROM bookings b WHERE b.outing_id = o.id AND b.booked < o.opens);

-- shape: between
SELECT COUNT(*) FROM bookings b JOIN outings o ON o.id = b.outing_id WHERE b.booked BETWEEN o.opens AND o.closes AND b.seats <= {bookings.seats};
