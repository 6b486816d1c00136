package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"sync"

	"github.com/jackc/pgx/v5"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/serve"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/internal/sql/sqlfile"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
	"github.com/glue-cardest/glue/internal/testing/rig"
	"github.com/glue-cardest/glue/internal/tools/planbench/truth"
	"github.com/glue-cardest/glue/runtime"
)

// The planners.
const (
	native = iota
	glue
	exact
	planners
)

// bench is one data set, loaded, with a session for each planner.
type bench struct {
	options
	sessions [planners]*pgx.Conn
	referee  referee
}

// suite is the measurements of one file of queries.
type suite struct {
	name    string
	queries []measurement
}

var fallback = regexp.MustCompile(`glue: using native estimates.*`)

func measureDataSet(ctx context.Context, cluster *pgtest.Cluster, folder string, o options) ([]suite, error) {
	name, b := filepath.Base(folder), &bench{options: o}
	log.Printf("loading %s", name)
	if err := cluster.Load(ctx, name, folder); err != nil {
		return nil, err
	}
	path := filepath.Join(cluster.Dir, name+".glue")
	model, err := b.compile(ctx, folder, path)
	if err != nil {
		return nil, err
	}
	defer model.Close() //nolint:errcheck // it only gives memory back
	var servers [planners]rig.Server
	servers[glue], err = startGlueq(ctx, o.glueq, path, cluster)
	if err != nil {
		return nil, err
	}
	defer servers[glue].Stop()
	servers[exact], err = rig.Serve(ctx, cluster, "truth.sock", func() serve.Answerer { return b.referee.answer })
	if err != nil {
		return nil, err
	}
	defer servers[exact].Stop()
	for planner, server := range servers {
		config, err := pgx.ParseConfig(cluster.URL(name))
		if err != nil {
			return nil, err
		}
		config.RuntimeParams["glue.socket"] = server.Socket
		config.DefaultQueryExecMode = pgx.QueryExecModeSimpleProtocol
		b.sessions[planner], err = pgx.ConnectConfig(ctx, config)
		if err != nil {
			return nil, err
		}
		defer b.sessions[planner].Close(ctx) //nolint:errcheck // the session wrote nothing
	}
	suites, err := b.measureSuites(ctx, folder)
	if line := fallback.FindString(cluster.Log()); line != "" {
		return nil, errors.New(line)
	}
	return suites, err
}

// compile builds the model with the default preset, and reads the rows for the referee.
func (b *bench) compile(ctx context.Context, folder, path string) (*serve.Model, error) {
	workloads, err := filepath.Glob(filepath.Join(folder, "joins.sql"))
	if err != nil {
		return nil, err
	}
	built, err := compiler.Build(ctx, folder, compiler.Options{Workloads: workloads})
	if err != nil {
		return nil, err
	}
	opened, err := runtime.Load(built.Artifact)
	if err != nil {
		return nil, err
	}
	b.referee.rows, err = truth.Load(folder, opened.Schema())
	err = errors.Join(err, opened.Close(), os.WriteFile(path, built.Artifact, 0o600))
	if err != nil {
		return nil, err
	}
	model, err := serve.OpenModel(path)
	if err == nil {
		b.referee.estimate = model.NewAnswerer()
	}
	return model, err
}

func (b *bench) measureSuites(ctx context.Context, folder string) (suites []suite, err error) {
	for _, name := range b.suites {
		text, err := os.ReadFile(filepath.Join(folder, "workloads", name+".sql"))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		s, statements := suite{name: filepath.Base(folder) + " " + name}, sqlfile.Split(string(text))
		log.Printf("running %s", s.name)
		for i := 0; i < len(statements); i += b.every {
			m, err := b.measure(ctx, statements[i])
			if err != nil {
				return nil, fmt.Errorf("%s.sql:%d: %w", name, statements[i].Line, err)
			}
			s.queries = append(s.queries, m)
		}
		suites = append(suites, s)
	}
	return suites, nil
}

// referee serves true counts, and notes how far Glue's estimates are from them.
type referee struct {
	rows     *truth.Database
	estimate serve.Answerer

	mutex sync.Mutex
	last  verdict
}

// verdict is about one request.
type verdict struct {
	count float64 // of the whole join
	worst float64 // Glue's largest q-error among the sub-plans
}

func (r *referee) answer(request *protocol.Request, reply *protocol.Reply) error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	var estimates protocol.Reply
	for i := range request.Tables {
		request.Tables[i].Stamp = 0 // nothing changes, so no survey is needed
	}
	if err := errors.Join(r.rows.Answer(request, reply), r.estimate(request, &estimates)); err != nil {
		return err
	}
	counts := map[algebra.Rels]float64{}
	for _, s := range reply.Subplans {
		counts[s.Tables] = s.Rows
	}
	r.last = verdict{count: counts[request.All()], worst: 1}
	for _, s := range estimates.Subplans {
		if count, ok := counts[s.Tables]; ok {
			r.last.worst = max(r.last.worst, figures.QError(s.Rows, count))
		}
	}
	return nil
}

func (r *referee) verdict() verdict {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.last
}
