package laws

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/internal/testing/random"
	"github.com/glue-cardest/glue/runtime"
)

var (
	seedCount = flag.Int("seeds", 0, "how many databases to try")
	onlySeed  = flag.Int("seed", -1, "try only the database of this seed")
	keepDir   = flag.String("keep", "", "leave the databases and their artifacts in this folder")

	presets = []compiler.Preset{compiler.OLTP, compiler.Balanced, compiler.OLAP}
	leaves  = []compiler.Leaf{compiler.HistogramLeaf, compiler.SPNLeaf, compiler.SampleLeaf, compiler.AutoLeaf}
	// variants is how many seeds in a row it takes to pair each preset with each leaf.
	variants = len(presets) * len(leaves)
)

// family is a way to draw and compile databases. Its worlds are built once, for all laws.
type family struct {
	name    string
	maxRows []int // each for one round of the variants, in turn
	share   int   // it gets one in so many of the seeds
	// regions returns Options.Regions for a database with so many rows in all.
	regions func(seed, rows int) int
	// frozen reports whether to open the model with NoExtrapolation.
	frozen func(seed int) bool
	// taught says whether the workload shows some cycles and inequality joins.
	taught bool

	worlds sync.Map // from a seed to a func() (*world, error)
}

func always(int) bool { return true }

// alternately changes with each round of the variants, and within one.
func alternately(seed int) bool { return (seed/variants+seed/len(leaves))%2 == 0 }

var (
	// exact has a region for each row.
	exact = &family{name: "exact", maxRows: []int{20, 5}, share: 1, frozen: always, regions: func(_, rows int) int { return max(rows, 1) }}
	// oneRegion has a region for each table.
	oneRegion = &family{name: "one-region", maxRows: []int{20, 5}, share: 2, frozen: always, regions: func(int, int) int { return 1 }}
	// coarse has a few regions, or the preset's.
	coarse = &family{name: "coarse", maxRows: []int{20, 40, 5}, share: 1, frozen: alternately, regions: func(seed, _ int) int { return seed % 5 }}
	// large has the presets as they are, and enough rows that buckets and samples lose some.
	large = &family{name: "large", maxRows: []int{1200}, share: 6, frozen: alternately, regions: func(int, int) int { return 0 }}
	// taught is coarse, with lessons.
	taught = &family{name: "taught", maxRows: []int{20, 40, 5}, share: 2, frozen: alternately, regions: coarse.regions, taught: true}

	everyFamily = []*family{exact, oneRegion, coarse, large, taught}
)

func quick() bool { return testing.Short() || raceDetector }

func (f *family) seeds() (seeds []int) {
	n := *seedCount
	switch {
	case *onlySeed >= 0:
		return []int{*onlySeed}
	case n == 0 && quick():
		n = variants
	case n == 0:
		n = 6 * variants
	}
	for seed := range max(n/f.share, 1) {
		seeds = append(seeds, seed)
	}
	return seeds
}

// world is a database with its model.
type world struct {
	family  *family
	seed    int
	db      *random.Database
	options compiler.Options
	model   *runtime.Model
	lessons []lesson
}

// lesson is a statement of the workload: a join with one condition that is no edge of it.
type lesson struct {
	tree  random.Tree
	extra oracle.Cond
}

func drawLessons(d *random.Drawer) (lessons []lesson) {
	cyclic, unequal := d.Tree(2, 3), d.Tree(2, 3)
	if closing := d.Closing(cyclic); closing != nil {
		lessons = append(lessons, lesson{cyclic, closing})
	}
	if c := d.Inequality(unequal.Rels[0], unequal.Rels[len(unequal.Rels)-1]); c != nil {
		lessons = append(lessons, lesson{unequal, c})
	}
	return lessons
}

func (w *world) workload() string {
	sql := w.db.Workload()
	for _, l := range w.lessons {
		sql += l.tree.Inner(l.extra).SQL() + ";\n"
	}
	return sql
}

// draw returns a world that is not compiled yet.
func (f *family) draw(seed int) *world {
	w := &world{family: f, seed: seed, db: random.New(uint64(seed), f.maxRows[seed/variants%len(f.maxRows)])}
	rows := 0
	for _, t := range w.db.Tables {
		rows += len(t.Rows)
	}
	w.options = compiler.Options{
		Preset: presets[seed%len(presets)], Leaf: leaves[seed%len(leaves)],
		Regions: f.regions(seed, rows), Seed: uint64(seed),
	}
	if f.taught {
		w.lessons = drawLessons(w.db.Drawer(uint64(seed)))
	}
	return w
}

func (f *family) world(t *testing.T, seed int) (*world, error) {
	build, _ := f.worlds.LoadOrStore(seed, sync.OnceValues(func() (*world, error) {
		w := f.draw(seed)
		artifact, err := w.compile(t)
		if err != nil {
			return w, err
		}
		var options []runtime.Option
		if f.frozen(seed) {
			options = append(options, runtime.NoExtrapolation())
		}
		w.model, err = runtime.Load(artifact, options...)
		return w, err
	}))
	return build.(func() (*world, error))()
}

// compile returns the world's artifact. The generator writes nothing that the
// compiler should leave out, so a warning is an error.
func (w *world) compile(t *testing.T) ([]byte, error) {
	dir := t.TempDir()
	if *keepDir != "" {
		dir = filepath.Join(*keepDir, fmt.Sprint(w.family.name, "-", w.seed))
	}
	workload := filepath.Join(dir, random.WorkloadFile)
	if err := errors.Join(os.MkdirAll(dir, 0o755), w.db.Write(dir), os.WriteFile(workload, []byte(w.workload()), 0o644)); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	options := w.options
	options.Workloads = []string{workload}
	options.Warn = func(message string) {
		if !strings.Contains(message, "count as rows of NULLs") { // as the generator means them to
			cancel(fmt.Errorf("warning: %s", message))
		}
	}
	result, err := compiler.Build(ctx, dir, options)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if err != nil {
		return nil, err
	}
	return result.Artifact, os.WriteFile(filepath.Join(dir, "model.glue"), result.Artifact, 0o644)
}

func (w *world) String() string {
	return fmt.Sprintf("seed %d of the %s family: preset %s, leaf %q, regions %d, extrapolation %t\n%s%s",
		w.seed, w.family.name, w.options.Preset, w.options.Leaf, w.options.Regions, !w.family.frozen(w.seed), w.db.DDL(), w.workload())
}
