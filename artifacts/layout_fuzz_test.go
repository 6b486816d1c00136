package artifacts_test

import (
	"encoding/binary"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/testing/tiny"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// layoutQueries take every path through the small library's layout.
var layoutQueries = []string{
	"SELECT * FROM authors a JOIN books b ON b.author = a.id JOIN copies c ON c.book = b.id WHERE a.country < 'g' AND b.genre = 'novel' AND b.year > 1900 AND b.id < 14",
	"SELECT DISTINCT b.genre, l.reader FROM books b JOIN copies c ON c.book = b.id JOIN loans l USING (book, number) WHERE l.day > '2020-01-02' AND b.year < 1995",
	"SELECT * FROM authors a LEFT JOIN books b ON b.editor = a.id WHERE a.id IN (1, 2) AND NOT EXISTS (SELECT 1 FROM books o WHERE o.author = a.id AND year > 1950)",
	"SELECT * FROM authors a JOIN books b ON b.author = a.id WHERE b.genre > a.country AND b.editor = a.id AND b.year > 1850",
	"SELECT * FROM books x JOIN books y ON y.author = x.editor JOIN books z ON z.author = y.editor AND x.author = z.editor",
}

var layoutRuns = flag.Int("layout-runs", 3000, "how many random edits of a layout to try")

// TestEditedLayouts is FuzzLayout without its guidance, and several times as quick.
func TestEditedLayouts(t *testing.T) {
	try, random := layoutTrial(t), rand.New(rand.NewPCG(2, uint64(*layoutRuns)))
	opened := 0
	for range *layoutRuns {
		var script []byte
		for range 1 + random.IntN(3) {
			script = binary.LittleEndian.AppendUint64(script, random.Uint64())
		}
		if try(t, byte(random.Uint32()), script) {
			opened++
		}
	}
	if opened == 0 || opened == *layoutRuns {
		t.Errorf("%d of %d edited layouts passed the checks", opened, *layoutRuns)
	}
}

func FuzzLayout(f *testing.F) {
	try := layoutTrial(f)
	for i := range 15 {
		f.Add(byte(i), binary.LittleEndian.AppendUint64(nil, uint64(i)*0x9e3779b97f4a7c15))
	}
	f.Fuzz(func(t *testing.T, which byte, script []byte) { try(t, which, script) })
}

// layoutTrial returns a function that edits a layout of a small database, and estimates from it if it opens.
func layoutTrial(tb testing.TB) func(t *testing.T, which byte, script []byte) (opened bool) {
	type seed struct {
		plain  []byte
		packed int
	}
	var seeds []seed
	for _, leaf := range []compiler.Leaf{compiler.HistogramLeaf, compiler.SPNLeaf, compiler.SampleLeaf} {
		plain := tiny.Compile(tb, compiler.Options{Leaf: leaf, Regions: 3, Plain: true})
		seeds = append(seeds, seed{plain, int(must(artifact.Load(plain)).PackedSize)})
	}
	return func(t *testing.T, which byte, script []byte) bool {
		s := seeds[int(which)%len(seeds)]
		plain := slices.Clone(s.plain)
		for _, e := range readEdits(script) {
			copy(plain[s.packed+e.at%(len(plain)-s.packed):], binary.LittleEndian.AppendUint32(nil, e.value)[:1+e.how%4])
		}
		must(0, artifact.Seal(plain))
		m, err := runtime.Load(plain, runtime.Preload())
		if err != nil {
			return false
		}
		defer m.Close() //nolint:errcheck // it only gives memory back
		q, e := must(sqlquery.Bind(m, layoutQueries[int(which)/len(seeds)%len(layoutQueries)])), m.NewEstimator()
		if which&0x80 != 0 {
			must(0, e.SetLeaf(must(m.Table("books")), halves{}))
		}
		for _, p := range must(e.Subplans([]runtime.Subplan{{Rows: must(e.Estimate(q))}}, q)) {
			if !(p.Rows >= 0) || math.IsInf(p.Rows, 0) {
				t.Fatalf("%g rows", p.Rows)
			}
		}
		return true
	}
}
