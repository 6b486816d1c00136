-- shape: dependent
SELECT COUNT(*) FROM loans l JOIN pupils p ON p.id = l.pupil AND p.school = l.school WHERE p.year = {pupils.year} AND l.desk <= {loans.desk};
SELECT COUNT(*) FROM loans l JOIN pupils p ON p.id = l.pupil WHERE p.school = {pupils.school} AND l.school = {pupils.school};
SELECT COUNT(*) FROM loans a JOIN loans b ON b.pupil = a.pupil AND b.school = a.school WHERE a.school <= {loans.school} AND b.school <= {loans.school};
SELECT COUNT(*) FROM pupils p WHERE p.school = {pupils.school} AND EXISTS (SELECT FROM loans l WHERE l.pupil = p.id AND l.school = {pupils.school});
SELECT COUNT(*) FROM rooms r JOIN lessons l ON l.room = r.number WHERE r.school = {rooms.school} AND l.school = {rooms.school};
SELECT COUNT(*) FROM rooms r LEFT JOIN faults f ON f.room = r.number AND f.school = {rooms.school} WHERE r.school = {rooms.school};

-- shape: unique
SELECT COUNT(*) FROM pupils p LEFT JOIN traits a ON a.pupil = p.id AND a.trait = {traits.trait} LEFT JOIN traits b ON b.pupil = p.id AND b.trait = {traits.trait 2}
  LEFT JOIN traits c ON c.pupil = p.id AND c.trait = {traits.trait 3} WHERE p.year >= {pupils.year};
SELECT COUNT(*) FROM pupils p LEFT JOIN traits a ON a.pupil = p.id AND a.trait = {traits.trait} WHERE a.level IS NULL AND p.year <= {pupils.year};
SELECT COUNT(*) FROM pupils p WHERE NOT EXISTS (SELECT FROM traits a WHERE a.pupil = p.id AND a.trait = {traits.trait} AND a.level > {traits.level});
SELECT COUNT(*) FROM lessons l LEFT JOIN rooms r ON r.school = l.school AND r.number = l.room AND r.seats > {rooms.seats} WHERE l.subject = '{lessons.subject}';

-- shape: clumps
SELECT COUNT(*) FROM pupils p WHERE p.id IN (SELECT l.pupil FROM loans l JOIN days d ON d.id = l.day WHERE d.month = {days.month});
SELECT COUNT(*) FROM pupils p WHERE NOT EXISTS (SELECT FROM loans l JOIN days d ON d.id = l.day WHERE l.pupil = p.id AND d.month <= {days.month});
SELECT COUNT(DISTINCT l.pupil) FROM loans l JOIN days d ON d.id = l.day WHERE d.month = {days.month};
SELECT COUNT(*) FROM loans a WHERE a.day <= {loans.day} AND EXISTS (SELECT FROM loans b WHERE b.pupil = a.pupil AND b.desk <> a.desk);
SELECT COUNT(*) FROM loans a WHERE a.day >= {loans.day} AND NOT EXISTS (SELECT FROM loans b WHERE b.pupil = a.pupil AND b.desk <> a.desk);

-- shape: interval
SELECT COUNT(*) FROM faults f JOIN lessons l ON f.day BETWEEN l.first_day AND l.last_day WHERE l.school = {lessons.school} AND f.room = {faults.room};
SELECT COUNT(*) FROM faults f JOIN lessons l ON l.school = f.school AND l.room = f.room AND f.day >= l.first_day AND f.day <= l.last_day
  WHERE l.subject = '{lessons.subject}' AND f.day <= {faults.day};
SELECT COUNT(*) FROM lessons a JOIN lessons b ON a.first_day <= b.last_day AND b.first_day <= a.last_day
  WHERE a.school = {lessons.school} AND b.school = {lessons.school 2} AND a.subject = '{lessons.subject}';
SELECT COUNT(*) FROM faults f WHERE f.day >= {faults.day}
  AND EXISTS (SELECT FROM lessons l WHERE l.school = f.school AND l.room = f.room AND f.day BETWEEN l.first_day AND l.last_day);

-- shape: or
SELECT COUNT(*) FROM loans l JOIN pupils p ON p.id = l.pupil WHERE p.boarder AND p.year = {pupils.year} OR l.desk = {loans.desk};
SELECT COUNT(*) FROM pupils p LEFT JOIN loans l ON l.pupil = p.id AND l.desk = {loans.desk} WHERE p.year = {pupils.year} OR l.day IS NOT NULL;
SELECT COUNT(*) FROM pupils p LEFT JOIN loans l ON l.pupil = p.id WHERE l.day IS NULL OR p.year >= {pupils.year} AND p.school = {pupils.school};
SELECT COUNT(*) FROM pupils p JOIN loans l ON l.pupil = p.id OR l.tutor = p.id WHERE p.school = {pupils.school} AND p.year = {pupils.year} AND p.boarder AND l.desk < 3;
SELECT COUNT(*) FROM loans a JOIN loans b ON a.tutor IS NOT DISTINCT FROM b.tutor WHERE a.day = {loans.day} AND b.desk = {loans.desk 2};
SELECT COUNT(*) FROM loans a JOIN loans b ON coalesce(a.tutor, -1) = coalesce(b.tutor, -1) WHERE a.day = {loans.day} AND b.school = {loans.school 2};
