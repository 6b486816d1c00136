package pgsource

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/glue-cardest/glue/schema"
)

// Usage is what a server shows of how the tables of a [Source] are joined, beside their own keys.
type Usage struct {
	// Indexed are the columns that lead an index, and ForeignKeys those that only partitions have.
	Indexed     []schema.Key
	ForeignKeys []schema.ForeignKey
	// Views and Statements are SQL, the latter from pg_stat_statements and the most frequent first.
	Views, Statements []string
}

// withPartitions pairs each of some tables with itself, and with each of its partitions.
const withPartitions = `WITH RECURSIVE part (root, member) AS (
		SELECT t, t FROM unnest($1::oid[]) t
	UNION
		SELECT root, inhrelid FROM part JOIN pg_inherits ON inhparent = member) `

const indexedQuery = withPartitions + `SELECT DISTINCT root, ''::text, true, ARRAY[attname::text]
	FROM part JOIN pg_index ON indrelid = member JOIN pg_attribute ON attrelid = member AND attnum = indkey[0]
	ORDER BY 1, 4`

const partitionKeysQuery = withPartitions + `SELECT DISTINCT own.root, target.root, ''::text,
		ARRAY(SELECT attname::text FROM unnest(conkey) WITH ORDINALITY k (number, place), pg_attribute
			WHERE attrelid = conrelid AND attnum = number ORDER BY place),
		ARRAY(SELECT attname::text FROM unnest(confkey) WITH ORDINALITY k (number, place), pg_attribute
			WHERE attrelid = confrelid AND attnum = number ORDER BY place)
	FROM pg_constraint JOIN part own ON own.member = conrelid JOIN part target ON target.member = confrelid
	WHERE contype = 'f' AND conparentid = 0 AND (own.root <> conrelid OR target.root <> confrelid)
	ORDER BY 1, 2, 4, 5`

// The limits on the number and the length of texts keep their parsing to about a second.
const (
	viewsQuery = `SELECT sql FROM (
		SELECT pg_get_viewdef(c.oid) AS sql FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
		WHERE relkind IN ('v', 'm') AND nspname !~ '^pg_' AND nspname <> 'information_schema' ORDER BY c.oid LIMIT 1000) v
	WHERE length(sql) <= 20000`
	statementsSchemaQuery = `SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'pg_stat_statements'`
	statementsOf          = `.pg_stat_statements
	WHERE dbid = (SELECT oid FROM pg_database WHERE datname = current_database())
		AND length(query) <= 20000 AND query ~* '^\W*(select|with|/\*)|\*/\s*(select|with)'
	GROUP BY query ORDER BY sum(calls) DESC, query LIMIT 1000`
)

// Usage reads what the role may see. It leaves out whatever fails or takes long.
func (s *Source) Usage(ctx context.Context) (u Usage) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var relations []*relation
	tableOf := map[uint32]int{}
	for i := range s.Schema.Tables {
		r := s.tables[tableKey(&s.Schema.Tables[i])].relation
		relations, tableOf[r.OID] = append(relations, r), i
	}
	s.attempt(ctx, func() {
		indexes, _ := readAbout[uniqueKey](ctx, s.conn, indexedQuery, relations)
		for _, index := range indexes {
			if key, err := s.key(tableOf[index.Table], index.Columns); err == nil {
				u.Indexed = append(u.Indexed, key)
			}
		}
		foreigns, _ := readAbout[foreignKey](ctx, s.conn, partitionKeysQuery, relations)
		for _, foreign := range foreigns {
			if key, err := s.foreignKey(foreign, tableOf); err == nil {
				u.ForeignKeys = append(u.ForeignKeys, key)
			}
		}
	})
	s.attempt(ctx, func() { u.Views = s.texts(ctx, viewsQuery) })
	s.attempt(ctx, func() {
		for _, quoted := range s.texts(ctx, statementsSchemaQuery) {
			u.Statements = s.texts(ctx, "SELECT query FROM "+quoted+statementsOf)
		}
	})
	return u
}

// attempt runs statements whose failure leaves the snapshot as it was. A lost connection shows in the next scan.
func (s *Source) attempt(ctx context.Context, run func()) {
	if _, err := s.conn.Exec(ctx, "SAVEPOINT attempt; SET LOCAL statement_timeout = '10s'; SET LOCAL lock_timeout = '1s'"); err != nil {
		return
	}
	run()
	_, _ = s.conn.Exec(ctx, "ROLLBACK TO attempt; RELEASE attempt")
}

// texts returns a query's one column, or nil if it fails.
func (s *Source) texts(ctx context.Context, query string) []string {
	rows, _ := s.conn.Query(ctx, query) // the rows carry the error
	texts, _ := pgx.CollectRows(rows, pgx.RowTo[string])
	return texts
}
