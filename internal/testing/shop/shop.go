// Package shop generates the database of a web shop, at any scale, with the true
// counts of some queries on it.
//
// The data defeats the assumption of independence. A few customers place most
// orders, and the same ones fill the largest baskets and write the most reviews.
// A customer's tier and country go with that, and with what they buy and how they
// rate it. Cheap products sell most.
//
// Rows are written as they are drawn, one customer at a time, so memory is bounded
// by the catalogue and the largest customer, both of which are capped.
package shop

import (
	"context"
	_ "embed" // for the schema
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

const (
	// MinRows is the size of the smallest database.
	MinRows = 1000
	// QueryFile has a TRUE_COUNT||SQL line for each query, in a written database.
	QueryFile = "queries.sql"
)

//go:embed schema.sql
var ddl string

// Report describes a database that was written.
type Report struct {
	Rows    int64 // in all the tables
	Queries []Query
}

// Query is a statement with its true count.
type Query struct {
	Name, SQL string
	Count     int64
}

// Write puts a CSV file for each table, schema.sql and [QueryFile] in a folder,
// which it creates. It stops with the customer that brings the total to rows. The
// same rows and seed give the same files.
func Write(ctx context.Context, dir string, rows int64, seed uint64) (*Report, error) {
	if rows < MinRows {
		return nil, fmt.Errorf("a shop needs at least %d rows, not %d", MinRows, rows)
	}
	out, err := createFiles(dir)
	if err != nil {
		return nil, err
	}
	g := newGenerator(rand.New(rand.NewPCG(seed, 0)), rows)
	counts := newTally(g.products)
	out.writeCatalogue(g.products)
	for out.rows < rows && ctx.Err() == nil && out.err == nil {
		c := g.nextCustomer(float64(out.rows) / float64(rows))
		out.writeCustomer(c)
		counts.add(c)
	}
	if err := errors.Join(ctx.Err(), out.close()); err != nil {
		return nil, err
	}
	report := &Report{Rows: out.rows, Queries: counts.queries()}
	if err := report.writeSQL(dir); err != nil {
		return nil, err
	}
	return report, nil
}

func (r *Report) writeSQL(dir string) error {
	var lines strings.Builder
	for _, q := range r.Queries {
		fmt.Fprintf(&lines, "%d||%s;\n", q.Count, q.SQL)
	}
	return errors.Join(
		os.WriteFile(filepath.Join(dir, "schema.sql"), []byte(ddl), 0o644),
		os.WriteFile(filepath.Join(dir, QueryFile), []byte(lines.String()), 0o644))
}
