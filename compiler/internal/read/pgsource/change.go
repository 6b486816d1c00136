package pgsource

import (
	"context"
	"fmt"
	"slices"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"

	"github.com/glue-cardest/glue/schema"
)

// family lists, for the relations that meet a condition, each one itself and all its partitions and children.
const family = `WITH RECURSIVE family AS (
		SELECT oid AS root, oid AS member FROM pg_catalog.pg_class WHERE %s
	UNION ALL
		SELECT root, inhrelid FROM family JOIN pg_catalog.pg_inherits ON inhparent = member)
	SELECT root, %s FROM family JOIN pg_catalog.pg_class c ON c.oid = member GROUP BY root`

// inHeaps holds for a family whose rows are all in ordinary storage. Access method 2 is the heap.
const inHeaps = `pg_catalog.bool_and(relkind IN ('r', 'p', 'm') AND relam IN (0, 2))`

type storage struct {
	Table     uint32
	Versioned bool
}

func readStorage(ctx context.Context, conn *pgx.Conn, relations []*relation) error {
	query := fmt.Sprintf(family, "oid = ANY ($1)", inHeaps+" AND coalesce(has_table_privilege(root, 'SELECT'), false)")
	found, err := readAbout[storage](ctx, conn, query, relations)
	for _, r := range relations {
		r.versioned = slices.Contains(found, storage{r.OID, true})
	}
	return err
}

// Versions is what the server counts of a table's rows, without sending them.
type Versions struct {
	Rows int64
	// Fresh of them were written by a given transaction or a later one.
	Fresh int64
}

// versionsQuery hashes the transaction that wrote each row, and the partition that it is in. A write
// brings a transaction that no earlier snapshot saw, or else lowers the count. Freezing and
// VACUUM FULL keep xmin as it is shown, and a standby has the same.
const versionsQuery = `SELECT count(*), count(*) FILTER (WHERE age(xmin) BETWEEN 0 AND age('%d'::xid)),
	coalesce(sum(hashtextextended(xmin::text, tableoid::int8)), 0)::text FROM %s`

// Versions scans a table of s.Schema in the server, and sets the stamp of its identity. For
// one without row versions, such as a view, it returns nil and leaves the stamp 0.
func (s *Source) Versions(ctx context.Context, table *schema.Table, since uint64) (*Versions, error) {
	r := s.tables[tableKey(table)]
	if !r.versioned {
		return nil, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	var v Versions
	var sum string
	err := s.conn.QueryRow(ctx, fmt.Sprintf(versionsQuery, uint32(since), r.sql())).Scan(&v.Rows, &v.Fresh, &sum)
	if err != nil {
		return nil, explain(ctx, fmt.Errorf("reading table %q: %w", table.QualifiedName(), err))
	}
	state := fmt.Sprint(v.Rows, " ", sum)
	for _, c := range r.read {
		state += fmt.Sprint(" ", c.Number, " ", c.Declared)
		if c.Type == "text" && c.Declared != "text" { // renaming an enum's label writes no row
			state += s.labels
		}
	}
	r.identity.Stamp = max(1, xxhash.Sum64String(state))
	return &v, nil
}

// Activity is a table's activity counters, which lag and can be lost, so they are only a hint.
type Activity struct {
	// Epoch changes when Writes can no longer be compared with an earlier count: at a restart, a reset
	// of the statistics, a TRUNCATE or a new partition. A standby counts nothing, and its
	// changes with all that it replays. It is "" where there is no telling.
	Epoch  string
	Writes int64
}

const activityColumns = `CASE WHEN NOT ` + inHeaps + ` THEN ''
		WHEN pg_catalog.pg_is_in_recovery() THEN coalesce(pg_catalog.pg_last_wal_replay_lsn()::text, '')
		WHEN pg_catalog.current_setting('track_counts')::bool
		THEN pg_catalog.concat_ws(' ', pg_catalog.pg_postmaster_start_time(),
			(SELECT stats_reset FROM pg_catalog.pg_stat_database WHERE datname = pg_catalog.current_database()),
			pg_catalog.array_agg(relfilenode ORDER BY member))
		ELSE '' END,
	pg_catalog.sum(pg_catalog.pg_stat_get_tuples_inserted(member) + pg_catalog.pg_stat_get_tuples_updated(member)
		+ pg_catalog.pg_stat_get_tuples_deleted(member))::int8`

func (s *Source) readActivity(ctx context.Context) error {
	var oid uint32
	var a Activity
	s.activity = map[uint32]Activity{}
	rows, _ := s.conn.Query(ctx, fmt.Sprintf(family, "relkind IN ('r', 'p', 'm')", activityColumns)) // the rows carry the error
	_, err := pgx.ForEachRow(rows, []any{&oid, &a.Epoch, &a.Writes}, func() error {
		s.activity[oid] = a
		return nil
	})
	return catalogError(err)
}

// Activity returns the counters of a table of s.Schema, from just before the snapshot.
func (s *Source) Activity(table *schema.Table) Activity {
	return s.activity[s.tables[tableKey(table)].OID]
}
