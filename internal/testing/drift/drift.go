// Package drift compares the extension with PostgreSQL's own planner on databases
// that change after their model is built. Its tests try each kind of change, and
// random histories; a [Planner] also serves the replay benchmark.
//
// To measure more histories, or to repeat one with each worse answer listed:
//
//	go test ./internal/testing/drift -v -run Drift/random -seeds 40
//	go test ./internal/testing/drift -v -run Drift/random -seed 7
package drift

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"

	"github.com/jackc/pgx/v5"

	"github.com/glue-cardest/glue/internal/serve"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
	"github.com/glue-cardest/glue/internal/testing/rig"
)

// Start builds the extension from its source folder, and starts a cluster in which
// statistics change only on ANALYZE.
func Start(ctx context.Context, extension string) (*pgtest.Cluster, error) {
	scratch, err := os.MkdirTemp("", "drift")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // the cluster has its own copy
	library, err := rig.Build(ctx, extension, scratch, "COPT=-O0")
	if err != nil {
		return nil, err
	}
	return pgtest.Start(ctx, pgtest.Options{Preload: []string{library}, Settings: map[string]string{
		"shared_preload_libraries": "", "autovacuum": "off",
	}})
}

// Planner is a session with the extension, and a server that answers it.
// It belongs to one goroutine at a time.
type Planner struct {
	cluster *pgtest.Cluster
	server  rig.Server
	conn    *pgx.Conn
	logged  int // bytes of the cluster's log that are older than the session
}

// Connect starts a server on a socket of some name, and a session of a database that asks it.
func Connect(ctx context.Context, c *pgtest.Cluster, database, socket string, newAnswerer func() serve.Answerer) (*Planner, error) {
	config, err := pgx.ParseConfig(c.URL(database))
	if err != nil {
		return nil, err
	}
	p := &Planner{cluster: c, logged: len(c.Log())}
	p.server, err = rig.Serve(ctx, c, socket, newAnswerer)
	if err != nil {
		return nil, err
	}
	config.DefaultQueryExecMode = pgx.QueryExecModeSimpleProtocol
	config.RuntimeParams = map[string]string{
		"session_preload_libraries": "glue", "glue.socket": p.server.Socket, "glue.timeout": "1min", "glue.ask": "always",
		"jit": "off", "max_parallel_workers_per_gather": "0",
	}
	p.conn, err = pgx.ConnectConfig(ctx, config)
	if err != nil {
		p.server.Stop()
		return nil, err
	}
	return p, nil
}

// Rows returns the rows at the top of a statement's plan, with the extension on or off.
func (p *Planner) Rows(ctx context.Context, sql string, enabled bool) (float64, error) {
	if _, err := p.conn.Exec(ctx, fmt.Sprint("SET glue.enabled = ", enabled)); err != nil {
		return 0, err
	}
	var explained []struct {
		Plan struct {
			Rows float64 `json:"Plan Rows"`
		}
	}
	if err := p.conn.QueryRow(ctx, "EXPLAIN (FORMAT JSON) "+sql).Scan(&explained); err != nil {
		return 0, fmt.Errorf("%s: %w", sql, err)
	}
	return explained[0].Plan.Rows, nil
}

// Compare returns a statement's rows as the planner alone sees them, and with the extension.
func (p *Planner) Compare(ctx context.Context, sql string) (native, glue float64, err error) {
	native, err = p.Rows(ctx, sql, false)
	if err == nil {
		glue, err = p.Rows(ctx, sql, true)
	}
	return native, glue, err
}

var failure = regexp.MustCompile(`glue: using native estimates.*`)

// Close ends the session and the server. It reports a request that failed meanwhile,
// since the estimates were then the planner's own, and prove nothing.
func (p *Planner) Close(ctx context.Context) error {
	err := p.conn.Close(ctx)
	p.server.Stop()
	log := p.cluster.Log()
	if line := failure.FindString(log[min(p.logged, len(log)):]); line != "" {
		return errors.Join(err, errors.New(line))
	}
	return err
}
