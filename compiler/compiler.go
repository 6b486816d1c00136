// Package compiler reads a database and freezes a model of its joins into an
// artifact, which package runtime estimates from. It needs cgo, for the SQL parser.
//
// Its functions use all cores, and may be called from several goroutines. The
// same rows, schema, workload and options give the same bytes, but for a server's
// identity and the time at which it was read.
package compiler

import (
	"context"
	"sync"

	"github.com/glue-cardest/glue/compiler/internal/pass/closure"
	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/guide"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/compiler/internal/read/pgsource"
	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/schema"
)

// Result is what a build made.
type Result struct {
	// Artifact is the content of a .glue file.
	Artifact []byte
	// Changes says, after an update, what was done to each table.
	Changes []Change
}

// compilation is what the passes hand on.
type compilation struct {
	options  Options
	location string

	source  source.Source    // until all that is needed has been read
	server  *pgsource.Source // the same, if it is one
	polling bool             // a Watcher wants the server's counters
	partial bool             // the schema leaves out some of the source

	schema   *schema.Schema
	workload []schema.Shape
	recipe   *recipe
	settings settings
	declared []keys.Declared
	excluded [][]bool

	db     *dataset.Database
	graph  *keys.Graph
	shapes []*closure.Shape
	guide  *guide.Guide
	layout *count.Layout
	result Result

	old       *previous     // in an update
	extending bool          // an update, which looks for the joins of what is new
	scope     *scope        // likewise
	asked     []*fbs.ShapeT // in a rebuild, the shapes of the build's workload
	reporting sync.Mutex
	progress  Progress
}

// pass is one step of a compilation.
type pass struct {
	name string
	run  func(*compilation, context.Context) error
}

// Build compiles the database at source, a folder with one file a table, or a postgres:// URL.
func Build(ctx context.Context, source string, o Options) (*Result, error) {
	return compile(ctx, &compilation{options: o, location: source}, building((*compilation).read))
}

// building returns the passes of a build, given how it reads.
func building(read func(*compilation, context.Context) error) []pass {
	return []pass{
		{"reading the tables", read},
		{"numbering the keys", (*compilation).indexKeys},
		{"choosing the decomposition tree", (*compilation).decompose},
		{"learning the divisions", (*compilation).divide},
		{"fitting the leaves", (*compilation).freeze},
	}
}

func compile(ctx context.Context, c *compilation, passes []pass) (*Result, error) {
	if err := c.options.Validate(); err != nil {
		return nil, err
	}
	defer c.release()
	for i, p := range passes {
		c.report(func(now *Progress) {
			*now = Progress{Pass: p.name, Step: i + 1, Steps: len(passes), Total: 1, Rows: now.Rows}
		})
		if err := p.run(c, ctx); err != nil {
			return nil, err
		}
		c.report(func(now *Progress) { now.Done = now.Total })
	}
	return &c.result, nil
}

// report changes the progress, and passes it on.
func (c *compilation) report(change func(*Progress)) {
	if c.options.Progress == nil {
		return
	}
	c.reporting.Lock()
	defer c.reporting.Unlock()
	change(&c.progress)
	c.options.Progress(c.progress)
}

func (c *compilation) release() {
	c.closeSource()
	if c.db != nil {
		_ = c.db.Close() // it only gives memory back
	}
}

func (c *compilation) warn(message string) {
	if c.options.Warn != nil {
		c.options.Warn(message)
	}
}
