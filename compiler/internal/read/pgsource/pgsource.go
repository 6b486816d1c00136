// Package pgsource reads tables, keys and rows from a PostgreSQL server, version
// 11 or later, all in one read-only snapshot.
//
// No error or note of this package holds a password.
package pgsource

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/schema"
)

// begin starts the snapshot, and undoes any setting of the server or the role
// that would change how values are spelled or cut a long read short, and keeps to one
// process. With row_security off, a read that a policy would filter fails.
const begin = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
	SET LOCAL search_path = pg_catalog, pg_temp;
	SET LOCAL client_encoding = 'UTF8';
	SET LOCAL DateStyle = 'ISO';
	SET LOCAL TimeZone = 'UTC';
	SET LOCAL extra_float_digits = 3;
	SET LOCAL row_security = off;
	SET LOCAL max_parallel_workers_per_gather = 0;
	SET LOCAL statement_timeout = 0;
	SET LOCAL idle_in_transaction_session_timeout = 0`

// farewell bounds the wait for a server to hear that the session is over.
const farewell = time.Second

// Options say what to read. The zero value reads every user's table that the role may read whole.
type Options struct {
	// Namespaces limits the tables to those in some SQL schemas.
	Namespaces []string
	// Tables limits them to those named, each as [SCHEMA.]NAME without quotes.
	Tables []string
	// Declared, unless nil, gives the tables, columns and keys, in place of the catalog and of Tables.
	Declared *schema.Schema
	// Lenient passes over those of Namespaces and Tables that the database no longer has.
	Lenient bool
	// Activity reads the counters that [Source.Activity] reports.
	Activity bool
}

// Source is a source.Source over one transaction. Its scans take turns.
type Source struct {
	// Schema is what can be scanned.
	Schema *schema.Schema
	// Notes say what was left out of it.
	Notes []string
	// Origin and Identities, by table, say what is read.
	Origin     *fbs.OriginT
	Identities []*fbs.IdentityT

	// Partial says that a declared schema leaves out tables or columns.
	Partial bool

	tables     map[string]*reading // by tableKey
	activity   map[uint32]Activity // by OID
	labels     string              // a hash of all enums' labels
	partitions []partition
	nextXID    uint64
	mu         sync.Mutex
	conn       *pgx.Conn
}

// Open connects to the server at url, with the PG* variables for what that leaves
// out. It locks the tables against changes of structure until Close.
func Open(ctx context.Context, url string, o Options) (*Source, error) {
	config, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	s := &Source{tables: map[string]*reading{}}
	if s.conn, err = pgx.ConnectConfig(ctx, config); err != nil {
		return nil, explain(ctx, err)
	}
	if err := s.prepare(ctx, o); err != nil {
		_ = s.Close() // the first error is the one to report
		return nil, explain(ctx, err)
	}
	return s, nil
}

func (s *Source) prepare(ctx context.Context, o Options) error {
	if o.Activity { // first, so that the snapshot has every write that they count
		if err := s.readActivity(ctx); err != nil {
			return err
		}
	}
	if _, err := s.conn.Exec(ctx, begin); err != nil {
		return fmt.Errorf("cannot start a snapshot: %w", err)
	}
	if err := s.readOrigin(ctx); err != nil {
		return err
	}
	relations, err := readRelations(ctx, s.conn)
	if err != nil {
		return err
	}
	if o.Lenient {
		o.Namespaces, o.Tables = surviving(relations, o.Namespaces, o.Tables)
	}
	if relations, err = inNamespaces(relations, o.Namespaces); err != nil {
		return err
	}
	if o.Declared != nil {
		return s.adopt(ctx, o.Declared, relations)
	}
	if relations, err = s.choose(relations, o.Tables); err != nil {
		return err
	}
	return s.describe(ctx, relations)
}

// hold locks relations and reads their columns. Without the locks, a table that
// was truncated or rewritten before its turn would look empty to the snapshot.
func (s *Source) hold(ctx context.Context, relations []*relation) error {
	for _, r := range relations {
		// Unlike LOCK, this serves every kind of relation, and needs rights on only one column.
		if _, err := s.conn.Exec(ctx, "SELECT FROM "+r.sql()+" LIMIT 0"); err != nil {
			return fmt.Errorf("table %q: %w", r, err)
		}
	}
	if err := s.readPartitions(ctx, relations); err != nil {
		return err
	}
	if err := readStorage(ctx, s.conn, relations); err != nil {
		return err
	}
	return readColumns(ctx, s.conn, relations)
}

// reading is how a table is read: from some columns of a relation.
type reading struct {
	*relation
	read     []column
	wanted   []bool // nil for all
	identity *fbs.IdentityT
}

func (s *Source) plan(t *schema.Table, r *relation, columns []column) {
	identity := &fbs.IdentityT{Oid: r.OID, NextXid: s.nextXID}
	for _, c := range columns {
		identity.Numbers = append(identity.Numbers, uint16(c.Number))
	}
	s.Identities, s.tables[tableKey(t)] = append(s.Identities, identity), &reading{relation: r, read: columns, identity: identity}
}

// Narrow makes the scans of a table of s.Schema give NULL for all but the wanted columns.
func (s *Source) Narrow(t *schema.Table, wanted []bool) { s.tables[tableKey(t)].wanted = wanted }

func (r *reading) query() string {
	list := make([]string, len(r.read))
	for i, c := range r.read {
		list[i] = (pgx.Identifier{c.Name}).Sanitize()
		switch {
		case r.wanted != nil && !r.wanted[i]:
			list[i] = "NULL"
		case c.expression != "":
			list[i] = c.expression
		case c.Type == "bpchar":
			list[i] += "::text" // drops the padding, which comparisons ignore
		}
	}
	return "SELECT " + strings.Join(list, ", ") + " FROM " + r.sql()
}

func tableKey(t *schema.Table) string { return t.Namespace + "\x00" + t.Name }

func (s *Source) notef(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}

// Close ends the transaction and the session.
func (s *Source) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	ctx, cancel := context.WithTimeout(context.Background(), farewell)
	defer cancel()
	err := s.conn.Close(ctx)
	select { // an interrupted statement is cancelled in the background
	case <-s.conn.PgConn().CleanupDone():
	case <-ctx.Done():
	}
	return err
}

// explain prefers an interruption to the broken connection that it causes.
func explain(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}
