package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"

	"github.com/cespare/xxhash/v2"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/serve"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/internal/testing/drift"
	"github.com/glue-cardest/glue/internal/tools/planbench/truth"
)

// counts are true counts, by a hash of the rows and then by statement.
type counts map[string]map[string]float64

func readCounts(path string) (counts, error) {
	known := counts{}
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return known, nil
	} else if err != nil {
		return nil, err
	}
	if json.Unmarshal(text, &known) != nil || known == nil {
		return nil, fmt.Errorf("%s is not a cache of true counts", path)
	}
	return known, nil
}

// digest names the rows that exist after some growth.
func (h *history) digest(growth float64) string {
	hash := xxhash.New()
	_, _ = hash.WriteString(h.ddl) // a hash takes all
	for table := range h.Tables {
		_, _ = hash.Write(h.file(table, h.at(table, growth)))
	}
	return fmt.Sprintf("%016x", hash.Sum64())
}

// countAll gives every point's queries their true counts, from the cache where it has them.
func (r *replay) countAll(ctx context.Context, points []point) error {
	known, err := readCounts(r.cache)
	if err != nil {
		return err
	}
	for _, p := range points {
		digest := r.digest(p.growth)
		if known[digest] == nil {
			known[digest] = map[string]float64{}
		}
		var missing []string
		for _, a := range p.answers() {
			if _, ok := known[digest][a.sql]; !ok {
				missing = append(missing, a.sql)
			}
		}
		if len(missing) > 0 {
			if err := r.count(ctx, p.growth, missing, known[digest]); err != nil {
				return err
			}
		}
		for _, a := range p.answers() {
			a.truth = known[digest][a.sql]
		}
	}
	if r.cache == "" {
		return nil
	}
	text, err := json.Marshal(known)
	if err != nil {
		return err
	}
	return os.WriteFile(r.cache, text, 0o600)
}

// count has the extension describe each query to a server that counts in memory,
// since PostgreSQL would take minutes over a join of a billion rows.
func (r *replay) count(ctx context.Context, growth float64, queries []string, into map[string]float64) (err error) {
	log.Printf("counting %d queries at %g%%", len(queries), growth)
	folder := filepath.Join(r.cluster.Dir, "counted")
	if err := r.write(folder, growth); err != nil {
		return err
	}
	rows, err := truth.Load(folder, r.Tables)
	if err != nil {
		return err
	}
	counted := make(chan float64, 1)
	planner, err := drift.Connect(ctx, r.cluster, database, "truth.sock", func() serve.Answerer {
		return func(request *protocol.Request, reply *protocol.Reply) error {
			whole := *request
			whole.Want = []algebra.Rels{request.All()}
			err := rows.Answer(&whole, reply)
			if err == nil && len(reply.Subplans) == 1 && len(counted) == 0 {
				counted <- reply.Subplans[0].Rows
			}
			return err
		}
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, planner.Close(ctx)) }()
	for _, sql := range queries {
		if _, err := planner.Rows(ctx, sql, true); err != nil {
			return err
		}
		if len(counted) == 0 {
			return fmt.Errorf("only connected inner equi-joins with no cycle can be counted: %s", sql)
		}
		into[sql] = <-counted
	}
	return nil
}
