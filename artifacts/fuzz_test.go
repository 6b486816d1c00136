package artifacts_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/report/inspect"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// editSize is the bytes of a fuzzer's input that make one edit: where, how and with what.
const editSize = 8

type edit struct {
	at    int
	how   byte
	value uint32
}

func readEdits(script []byte) (edits []edit) {
	const maxEdits = 6
	for ; len(script) >= editSize && len(edits) < maxEdits; script = script[editSize:] {
		word := binary.LittleEndian.Uint64(script)
		edits = append(edits, edit{int(word & 0xffffff), byte(word >> 24), uint32(word >> 32)})
	}
	return edits
}

// fuzz exercises the packed forms that mutate makes of the frozen artifacts.
func fuzz(f *testing.F, mutate func(plain []byte, edits []edit) []byte) {
	const seedsEach = 20
	var plains [][]byte
	var queries [][]query
	for _, frozen := range everyFrozen {
		queries = append(queries, frozen.queries())
		file := must(artifact.Load(frozen.bytes()))
		plains = append(plains, must(artifact.Encode(file.Model, false)))
		must(0, file.Close())
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range seedsEach * len(plains) {
		f.Add(byte(i), binary.LittleEndian.AppendUint64(nil, random.Uint64()))
	}
	f.Fuzz(func(t *testing.T, which byte, script []byte) {
		index := int(which) % len(plains)
		plain := mutate(slices.Clone(plains[index]), readEdits(script))
		report(plain)
		if m, err := runtime.Load(plain); err == nil {
			exercise(t, m, queries[index])
			must(0, m.Close())
		}
	})
}

func FuzzBytes(f *testing.F) {
	fuzz(f, func(plain []byte, edits []edit) []byte {
		for _, e := range edits {
			copy(plain[e.at%len(plain):], binary.LittleEndian.AppendUint32(nil, e.value)[:1+e.how%4])
		}
		_ = artifact.Seal(plain) // without a header it is refused, which is a case too
		return plain
	})
}

func FuzzFields(f *testing.F) {
	fuzz(f, func(plain []byte, edits []edit) []byte {
		model := must(artifact.Load(plain)).Model
		for _, e := range edits {
			e.apply(model)
		}
		b := flatbuffers.NewBuilder(len(plain)) // far quicker than artifact.Encode
		model.Checksum = 1                      // not zero, so that Seal finds the slot
		b.FinishWithFileIdentifier(model.Pack(b), []byte("GLUE"))
		must(0, artifact.Seal(b.FinishedBytes()))
		return b.FinishedBytes()
	})
}

func report(plain []byte) {
	file, err := artifact.Load(plain)
	if err != nil {
		return
	}
	r, err := inspect.New("fuzz", file)
	if err != nil {
		return
	}
	for _, table := range r.Tables {
		_ = r.ListRegions(table.Name) // an edit may make the name ambiguous
	}
	must(0, r.WriteText(io.Discard))
	r.GraphFigure()
	r.TreeFigure()
	r.PartsFigure()
	r.TablesFigure()
	for _, d := range r.Domains {
		for _, l := range d.Links {
			l.HeatFigure()
		}
	}
}

// halves is a plugged leaf that reads all that it is shown.
type halves struct{}

func (halves) Selectivity(region runtime.Region, filters []runtime.Filter) float64 {
	for _, f := range filters {
		if bounds := region.Bounds(f.Column); bounds.Len() > 0 && f.Values.Contains(bounds.Range(0).Low) {
			return 1
		}
	}
	return 0.5
}

// exercise uses a model in every way. Any call may fail, but none may panic or give a number that is no count.
func exercise(t *testing.T, m *runtime.Model, queries []query) {
	plain, plugged := m.NewEstimator(), m.NewEstimator()
	check := func(what string, rows float64, err error) {
		if err == nil && (!(rows >= 0) || math.IsInf(rows, 0)) {
			t.Fatalf("%g rows: %s", rows, what)
		}
	}
	for _, described := range m.Schema() {
		table, err := m.TableIn(described.Namespace, described.Name)
		if err != nil {
			continue
		}
		_ = plugged.SetLeaf(table, halves{}) // a corrupt column leaves the compiled leaf
		for _, c := range described.Columns {
			if column, err := table.Column(c.Name); err == nil {
				rows, err := plain.Estimate(selfJoin(m, table, column))
				check(fmt.Sprint(described.Name, c), rows, err)
			}
		}
	}
	for _, frozen := range queries {
		q, err := sqlquery.Bind(m, frozen.sql)
		if err != nil {
			continue
		}
		for _, e := range []*runtime.Estimator{plain, plugged} {
			rows, err := e.Estimate(q)
			check(frozen.sql, rows, err)
		}
		subplans, err := plain.Subplans(nil, q)
		for _, s := range subplans {
			check("a sub-plan of "+frozen.sql, s.Rows, err)
		}
		if x, err := plain.Explain(q); !errors.Is(err, runtime.ErrCorrupt) {
			check("explaining "+frozen.sql, must(x, err).Tree.Rows, nil)
		}
	}
}

func selfJoin(m *runtime.Model, table runtime.Table, column runtime.Column) *runtime.Query {
	q := m.NewQuery()
	a, b := q.From(table, "a").Col(column), q.From(table, "b").Col(column)
	q.Where(q.And(q.CompareColumns(a, runtime.Equal, b), q.Not(q.IsNull(a))))
	q.GroupBy(b)
	return q
}
