package pgsource

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// relation is anything that SELECT can read. The exported fields of it and of the
// types below are the columns of a query.
type relation struct {
	OID             uint32
	Namespace, Name string
	Ordinary        bool // a user's table, and not a view, a partition or an extension's own
	Readable        bool // in at least one column
	Filtered        bool // by row-level security, for this role

	columns   []column
	versioned bool // the role can see which transaction wrote each row
}

// Everything comes in the order of its creation, as it would from the DDL that made it.
const relationsQuery = `SELECT c.oid, nspname, relname,
		relkind IN ('r', 'p') AND NOT relispartition AND NOT EXISTS (
			SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e'),
		coalesce(has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT'), false),
		row_security_active(c.oid)
	FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
	WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND nspname !~ '^pg_' AND nspname <> 'information_schema'
	ORDER BY c.oid`

func (r *relation) String() string { return r.Namespace + "." + r.Name }

func (r *relation) sql() string { return pgx.Identifier{r.Namespace, r.Name}.Sanitize() }

type column struct {
	Table    uint32
	Number   int16
	Name     string
	Type     string // the catalog's name of its base type: "text" for an enum, "" for a row or a range
	Declared string // the type as SQL spells it
	Readable bool

	expression string // that it is read from, if it is no column of the server's
}

const columnsQuery = `WITH RECURSIVE typed AS (
		SELECT attrelid, attnum, attname, format_type(atttypid, atttypmod) AS declared, atttypid AS base
		FROM pg_attribute WHERE attrelid = ANY ($1) AND attnum > 0 AND NOT attisdropped
	UNION ALL
		SELECT attrelid, attnum, attname, declared, typbasetype FROM typed JOIN pg_type t ON t.oid = base WHERE typtype = 'd')
	SELECT attrelid, attnum, attname, CASE typtype WHEN 'b' THEN typname::text WHEN 'e' THEN 'text' ELSE '' END, declared,
		coalesce(has_column_privilege(attrelid, attnum, 'SELECT'), false)
	FROM typed JOIN pg_type t ON t.oid = base WHERE typtype <> 'd'
	ORDER BY attrelid, attnum`

type uniqueKey struct {
	Table   uint32
	Name    string
	Plain   bool // valid, and neither partial nor on an expression
	Columns []string
}

const uniqueKeysQuery = `SELECT indrelid, relname, indisvalid AND indpred IS NULL AND indexprs IS NULL,
		ARRAY(SELECT attname::text FROM unnest(indkey::int2[]) WITH ORDINALITY k (number, place), pg_attribute
			WHERE attrelid = indrelid AND attnum = number AND place <= indnkeyatts GROUP BY attname ORDER BY min(place))
	FROM pg_index JOIN pg_class c ON c.oid = indexrelid
	WHERE indisunique AND indrelid = ANY ($1)
	ORDER BY NOT indisprimary, indexrelid`

type foreignKey struct {
	Table, Target          uint32
	Name                   string
	Columns, TargetColumns []string
}

// A key with a parent is the copy that a partition, at either end, has of it.
const foreignKeysQuery = `SELECT conrelid, confrelid, conname,
		ARRAY(SELECT attname::text FROM unnest(conkey) WITH ORDINALITY k (number, place), pg_attribute
			WHERE attrelid = conrelid AND attnum = number ORDER BY place),
		ARRAY(SELECT attname::text FROM unnest(confkey) WITH ORDINALITY k (number, place), pg_attribute
			WHERE attrelid = confrelid AND attnum = number ORDER BY place)
	FROM pg_constraint
	WHERE contype = 'f' AND conparentid = 0 AND conrelid = ANY ($1)
	ORDER BY oid`

func readRelations(ctx context.Context, conn *pgx.Conn) ([]*relation, error) {
	rows, _ := conn.Query(ctx, relationsQuery) // the rows carry the error
	relations, err := pgx.CollectRows(rows, pgx.RowToAddrOfStructByPos[relation])
	return relations, catalogError(err)
}

// readAbout runs a query whose parameter is a set of relations.
func readAbout[Row column | uniqueKey | foreignKey | storage | partition](ctx context.Context, conn *pgx.Conn, query string, relations []*relation) ([]Row, error) {
	oids := make([]uint32, len(relations))
	for i, r := range relations {
		oids[i] = r.OID
	}
	rows, _ := conn.Query(ctx, query, oids) // the rows carry the error
	found, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Row])
	return found, catalogError(err)
}

func readColumns(ctx context.Context, conn *pgx.Conn, relations []*relation) error {
	columns, err := readAbout[column](ctx, conn, columnsQuery, relations)
	byTable := map[uint32][]column{}
	for _, c := range columns {
		byTable[c.Table] = append(byTable[c.Table], c)
	}
	for _, r := range relations {
		r.columns = byTable[r.OID]
	}
	return err
}

func catalogError(err error) error {
	if err != nil {
		return fmt.Errorf("cannot read the server's catalog: %w", err)
	}
	return nil
}
