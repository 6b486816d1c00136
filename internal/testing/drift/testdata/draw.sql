-- A number in [0, 1) that is fixed for a row and a purpose, so that data depends on no plan.
CREATE FUNCTION draw(n bigint, salt bigint) RETURNS float8 LANGUAGE sql IMMUTABLE
    AS 'SELECT (hashint8extended(n, salt) & 16777215)::float8 / 16777216';
