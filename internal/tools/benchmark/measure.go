package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/sql/sqlfile"
)

const (
	defaultPreset = "balanced"
	autoLeaf      = "auto"
)

// benchmark is one run. It builds each program and each model once, when first needed.
type benchmark struct {
	options
	data    []*dataSet
	out     io.Writer
	scratch string
	built   map[program]string
	models  map[recipe]*model
}

// program is one of the module's commands, under a build tag or none.
type program struct{ name, tag string }

var (
	gluec      = program{name: "gluec"}
	glueq      = program{name: "glueq"}
	worstGluec = program{name: "gluec", tag: "worsttree"}
	pureGlueq  = program{name: "glueq", tag: "purego"}
)

// recipe says how to compile a model.
type recipe struct {
	data         *dataSet
	preset, leaf string
	compiler     program
}

func defaultRecipe(d *dataSet) recipe { return recipe{d, defaultPreset, autoLeaf, gluec} }

func (r recipe) String() string { return r.preset + ", " + r.leaf }

// recipes returns the presets and leaves to measure on a data set.
func (b *benchmark) recipes(d *dataSet) (all []recipe) {
	for _, preset := range b.presets {
		for _, leaf := range []string{autoLeaf, "histogram", "spn", "sample"} {
			if leaf == autoLeaf || preset == defaultPreset || b.allLeaves {
				all = append(all, recipe{d, preset, leaf, gluec})
			}
		}
	}
	return all
}

// model is a compiled recipe.
type model struct {
	path string
	took time.Duration
}

// execute returns a command's standard output, even if it fails.
func execute(ctx context.Context, path string, args ...string) ([]byte, error) {
	out, err := exec.CommandContext(ctx, path, args...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%s %q: %w\n%s", filepath.Base(path), args, err, exit.Stderr)
	}
	return out, err
}

func (b *benchmark) binary(ctx context.Context, p program) (string, error) {
	if _, ok := b.built[p]; !ok {
		path := filepath.Join(b.scratch, p.name+p.tag)
		if _, err := execute(ctx, "go", "build", "-tags="+p.tag, "-o", path, "github.com/glue-cardest/glue/cmd/"+p.name); err != nil {
			return "", err
		}
		b.built[p] = path
	}
	return b.built[p], nil
}

func (b *benchmark) model(ctx context.Context, r recipe) (*model, error) {
	if m, ok := b.models[r]; ok {
		return m, nil
	}
	compiler, err := b.binary(ctx, r.compiler)
	if err != nil {
		return nil, err
	}
	m := &model{path: filepath.Join(b.scratch, strconv.Itoa(len(b.models))+".glue")}
	args := []string{"build", r.data.folder, "-o", m.path, "--preset", r.preset, "--leaf", r.leaf}
	for _, name := range []string{"joins.sql", "shapes.sql"} {
		if path := filepath.Join(r.data.folder, name); exists(path) {
			args = append(args, "--workload", path)
		}
	}
	start := time.Now()
	if _, err := execute(ctx, compiler, args...); err != nil {
		return nil, err
	}
	m.took, b.models[r] = time.Since(start), m
	return m, nil
}

// timing is what glueq bench reports.
type timing struct {
	P50        float64 `json:"p50_ns"`
	P99        float64 `json:"p99_ns"`
	Allocs     float64 `json:"allocs_per_op"`
	NewPlan    *timing `json:"new_plan"`
	KnownShape *timing `json:"known_shape"`
	FromSQL    *timing `json:"from_sql"`
	First      float64 `json:"first_estimate_ns"`
	Kernel     string  `json:"kernel"`
}

// evaluation is what glueq eval reports.
type evaluation struct {
	Estimators []estimator `json:"estimators"` // Glue, then the peers
}

type estimator struct {
	Name    string     `json:"name"`
	QErrors []*float64 `json:"q_errors"` // nil for a query without an answer
}

// sorted returns the q-errors in ascending order. A missing answer is infinitely wrong.
func (e estimator) sorted() []float64 {
	all := slices.Repeat([]float64{math.Inf(1)}, len(e.QErrors))
	for i, q := range e.QErrors {
		if q != nil {
			all[i] = *q
		}
	}
	slices.Sort(all)
	return all
}

// ask runs glueq for a report. That some statement had no answer is no error
// here: glueq still reports, and the tables show it.
func ask[Report timing | evaluation](ctx context.Context, b *benchmark, p program, args ...string) (report Report, err error) {
	path, err := b.binary(ctx, p)
	if err != nil {
		return report, err
	}
	out, err := execute(ctx, path, append(args, "--json")...)
	malformed := json.Unmarshal(out, &report)
	if malformed != nil {
		return report, errors.Join(err, malformed)
	}
	return report, nil
}

func (b *benchmark) evaluate(ctx context.Context, r recipe, suite string) ([]estimator, error) {
	m, err := b.model(ctx, r)
	if err != nil {
		return nil, err
	}
	args := []string{"eval", m.path, "--file", r.data.queries(suite)}
	if exists(r.data.peers(suite)) {
		args = append(args, "--peers", r.data.peers(suite))
	}
	report, err := ask[evaluation](ctx, b, glueq, args...)
	return report.Estimators, err
}

func (b *benchmark) time(ctx context.Context, p program, r recipe, suite string, flags ...string) (timing, error) {
	m, err := b.model(ctx, r)
	if err != nil {
		return timing{}, err
	}
	return ask[timing](ctx, b, p, append([]string{"bench", m.path, "--file", r.data.queries(suite), "--duration", b.duration.String()}, flags...)...)
}

// form is the size of an artifact, and the time to open it and estimate once.
type form struct {
	bytes int64
	open  float64
}

// forms measures a model as it was built, and in its plain form.
func (b *benchmark) forms(ctx context.Context, d *dataSet, m *model) (forms []form, err error) {
	statements, err := readSuite(d.queries(d.suites[0]))
	if err != nil {
		return nil, err
	}
	plain, query := m.path+".plain", m.path+".sql" // glueq bench needs some query
	if err := errors.Join(layOut(m.path, plain), os.WriteFile(query, []byte(statements[0].SQL), 0o600)); err != nil {
		return nil, err
	}
	for _, path := range []string{m.path, plain} {
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		t, err := ask[timing](ctx, b, glueq, "bench", path, "--file", query, "--duration", "1ms")
		if err != nil {
			return nil, err
		}
		forms = append(forms, form{info.Size(), t.First})
	}
	return forms, os.Remove(plain)
}

func layOut(from, to string) error {
	file, err := artifact.Open(from, artifact.Options{})
	if err != nil {
		return err
	}
	plain, err := file.Plain(catalog.LayOut)
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	return os.WriteFile(to, plain, 0o600)
}

func readSuite(path string) ([]sqlfile.Statement, error) {
	text, err := os.ReadFile(path)
	statements := sqlfile.Split(string(text))
	if err == nil && len(statements) == 0 {
		err = fmt.Errorf("%s holds no statement", path)
	}
	return statements, err
}
