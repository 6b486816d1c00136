package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/inplace"
)

// shape describes a family of matrices. Each row has runs of neighbouring
// columns, a share of them filled, and so many rows in turn have the same runs.
type shape struct {
	name               string
	outs, ins          int
	runs, width, alike int
	fill               float64
}

var shapes = []shape{
	{"small", 64, 64, 2, 16, 16, 0.7},
	{"square", 256, 256, 3, 24, 24, 0.6},
	{"tall", 1024, 256, 2, 16, 32, 0.6},
	{"wide", 64, 1024, 8, 32, 16, 0.6},
	{"scattered", 256, 256, 12, 1, 1, 1},
	{"single", 4096, 4096, 1, 1, 1, 1},
}

func (s shape) cells(r *rand.Rand, most float64) *cells.Matrix {
	b := cells.NewBuilder(s.ins)
	var columns []int
	for out := range s.outs {
		if out%s.alike == 0 {
			columns = columns[:0]
			for range s.runs {
				first := r.IntN(s.ins)
				for k := range s.width {
					columns = append(columns, (first+k)%s.ins)
				}
			}
			slices.Sort(columns)
			columns = slices.Compact(columns)
		}
		for _, in := range columns {
			if r.Float64() < s.fill {
				b.Add(uint32(in), 1+r.Uint32N(uint32(most)))
			}
		}
		b.EndRow()
	}
	return &b.Matrix
}

// matrix divides its rows by 2 and its columns by 4.
func (s shape) matrix(m *cells.Matrix) *Matrix {
	return NewMatrix(m, slices.Repeat([]uint32{2}, s.outs), slices.Repeat([]uint32{4}, s.ins))
}

func scratchFor(s *Side) []uint64 { return make([]uint64, (s.ins+len(s.inverse))/64+2) }

// checkProduct runs Apply, and each way that Apply may choose, on dirty
// memory, and compares them with a sum over the cells.
func checkProduct(t *testing.T, s *Side, m *cells.Matrix, divisor float64, in, want []float32) {
	t.Helper()
	outs := len(s.inverse)
	exact := make([]float64, outs)
	for out := range m.Ends {
		for _, c := range m.Row(out) {
			exact[out] += float64(c.Count) * float64(in[c.Column]) / divisor
		}
	}
	live, wanted := make([]uint64, maskWords(s.ins)), make([]uint64, maskWords(outs))
	NonZero(live, in)
	NonZero(wanted, want)
	by := func(w *way, mask []uint64) func([]float32) {
		return func(dst []float32) { w.multiply(dst[:outs], in, mask, s.inverse) }
	}
	for name, run := range map[string]func(dst []float32){
		"all":   func(dst []float32) { s.Apply(dst, in, nil, scratchFor(s)) },
		"some":  func(dst []float32) { s.Apply(dst, in, want, scratchFor(s)) },
		"sweep": by(&s.sweep, wanted), "pull": by(&s.pull, wanted), "push": by(&s.push, live),
	} {
		dst := slices.Repeat([]float32{float32(math.Inf(1))}, outs+1)
		run(dst)
		for i, x := range exact {
			got := float64(dst[i])
			if math.IsInf(got, 0) || math.IsNaN(got) || (name == "all" || want[i] != 0) && !near(got, x) {
				t.Fatalf("%s, %d by %d: output %d is %g, want %g", name, outs, s.ins, i, got, x)
			}
		}
		if !math.IsInf(float64(dst[outs]), 1) {
			t.Fatalf("%s wrote past the end", name)
		}
	}
}

func TestProducts(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	all := append(slices.Clone(shapes), shape{name: "empty"}, shape{"largest", MaxWidth, MaxWidth, 1, 2, 8, 0.9})
	for range 100 {
		all = append(all, shape{"random", 1 + r.IntN(150), 1 + r.IntN(150), r.IntN(5), 1 + r.IntN(20), 1 + r.IntN(12), r.Float64()})
	}
	for i, s := range all {
		counts, m := s.cells(r, greatest[i%len(greatest)]), new(Matrix)
		if err := inplace.Read(inplace.Write(s.matrix(counts).Arrays), m.Arrays); err != nil || !m.Holds(s.outs, s.ins) {
			t.Fatalf("%v is not read as it was written: %v", s, err)
		}
		for _, share := range [][2]float64{{1, 1}, {0.03, 1}, {1, 0.03}, {0.3, 0.3}, {0, 0}} {
			checkProduct(t, &m.Rows, counts, 2, randomVector(r, Pad(s.ins), share[0]), randomVector(r, Pad(s.outs), share[1]))
			checkProduct(t, &m.Columns, counts.Transpose(s.ins), 4, randomVector(r, Pad(s.outs), share[0]), randomVector(r, Pad(s.ins), share[1]))
		}
	}
}

func TestSparseMatrixStaysSmall(t *testing.T) {
	s := shapes[len(shapes)-1]
	counts := s.cells(rand.New(rand.NewPCG(6, 6)), 9)
	rows := &s.matrix(counts).Rows
	if n := rows.cells.Counts.Len() + rows.strips.Counts.Len() + rows.blocks.Counts.Len(); n > 3*len(counts.Cells) {
		t.Errorf("three forms of %d cells hold %d counts", len(counts.Cells), n)
	}
}

func TestChangedIndexWritesNothingOutside(t *testing.T) {
	r, s := rand.New(rand.NewPCG(7, 7)), shapes[0]
	m := s.matrix(s.cells(r, 9))
	for i := range m.Rows.push.Index {
		m.Rows.push.Index[i] = uint16(s.outs - 1 + i%9)
	}
	if m.Holds(s.outs, s.ins) {
		t.Error("an index past the end passes the check")
	}
	dst := Make(s.outs + Lanes)
	defer func() {
		_ = recover() // the portable code stops with a panic
		if Max(dst[s.outs:]) != 0 {
			t.Errorf("wrote %v past the end", dst[s.outs:])
		}
	}()
	m.Rows.push.multiply(dst[:s.outs], Ones(s.ins), []uint64{math.MaxUint64}, Ones(s.outs))
}

func TestApplyDoesNotAllocate(t *testing.T) {
	r, s := rand.New(rand.NewPCG(7, 7)), shapes[1]
	m := &s.matrix(s.cells(r, 9)).Rows
	dst, in, scratch := Make(s.outs), randomVector(r, s.ins, 0.1), scratchFor(m)
	if n := testing.AllocsPerRun(5, func() { m.Apply(dst, in, in, scratch) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

// benchmarkCycle multiplies by eight matrices and many masks in turn, so that
// neither the first-level cache nor the branch predictor holds them.
func benchmarkCycle(b *testing.B, s shape, share float64, run func(m *Side, dst, in []float32, turn int)) {
	r := rand.New(rand.NewPCG(8, 8))
	var matrices [8]*Side
	var ins [7][]float32
	for i := range matrices {
		matrices[i] = &s.matrix(s.cells(r, 200)).Rows
	}
	for i := range ins {
		ins[i] = Make(s.ins)
		copy(ins[i], randomVector(r, s.ins, share))
	}
	dst := Make(s.outs)
	for turn := 0; b.Loop(); turn++ {
		run(matrices[turn%len(matrices)], dst, ins[turn%len(ins)], turn)
	}
}

func BenchmarkApply(b *testing.B) {
	for _, s := range shapes {
		scratch := make([]uint64, (s.ins+s.outs)/64+2)
		few := randomVector(rand.New(rand.NewPCG(9, 9)), s.outs+256, 0.05)
		all := func(m *Side, dst, in []float32, _ int) { m.Apply(dst, in, nil, scratch) }
		some := func(m *Side, dst, in []float32, turn int) { m.Apply(dst, in, few[turn%251:], scratch) }
		b.Run(s.name+"/dense", func(b *testing.B) { benchmarkCycle(b, s, 1, all) })
		b.Run(s.name+"/fewInputs", func(b *testing.B) { benchmarkCycle(b, s, 0.05, all) })
		b.Run(s.name+"/fewOutputs", func(b *testing.B) { benchmarkCycle(b, s, 1, some) })
	}
}

// BenchmarkMethod reports what methodCosts predicts beside the time taken.
func BenchmarkMethod(b *testing.B) {
	const share = 0.25
	for _, s := range shapes {
		r := rand.New(rand.NewPCG(10, 10))
		var masks [61][]uint64
		for i := range masks {
			masks[i] = make([]uint64, maskWords(max(s.ins, s.outs)))
			NonZero(masks[i], randomVector(r, max(s.ins, s.outs), share))
		}
		for which, name := range []string{"sweep", "push", "pull"} {
			b.Run(fmt.Sprint(s.name, "/", name), func(b *testing.B) {
				var f *way
				visited := []float64{1, share, share}[which]
				benchmarkCycle(b, s, 1, func(m *Side, dst, in []float32, turn int) {
					var mask []uint64
					f = [...]*way{&m.sweep, &m.push, &m.pull}[which]
					if which > 0 {
						mask = masks[turn%len(masks)][:maskWords(f.lines())]
					}
					f.multiply(dst, in, mask, m.inverse)
				})
				b.ReportMetric(visited*float64(f.cost(f.lines())), "predicted")
				b.ReportMetric(visited*float64(f.lines()), "lines")
				b.ReportMetric(visited*float64(f.entries()), "entries")
				b.ReportMetric(float64(f.method), "method")
			})
		}
	}
}

func BenchmarkNewMatrix(b *testing.B) {
	for _, s := range shapes {
		cells := s.cells(rand.New(rand.NewPCG(11, 11)), 200)
		b.Run(s.name, func(b *testing.B) {
			for b.Loop() {
				s.matrix(cells)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(cells.Cells)), "ns/cell")
		})
	}
}
