package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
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

func (s shape) cells(r *rand.Rand) []Cell {
	var cells []Cell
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
				cells = append(cells, Cell{uint32(out), uint32(in), 0.01 + r.Float32()})
			}
		}
	}
	r.Shuffle(len(cells), func(i, j int) { cells[i], cells[j] = cells[j], cells[i] })
	return cells
}

func scratchFor(m *Matrix) []uint64 { return make([]uint64, (m.ins+m.outs)/64+2) }

// checkProduct runs Apply, and each form that Apply may choose, on dirty
// memory, and compares them with a sum over the cells.
func checkProduct(t *testing.T, m *Matrix, cells []Cell, in, want []float32) {
	t.Helper()
	exact := make([]float64, m.outs)
	for _, c := range cells {
		exact[c.Out] += float64(c.Value) * float64(in[c.In])
	}
	live, wanted := make([]uint64, maskWords(m.ins)), make([]uint64, maskWords(m.outs))
	NonZero(live, in)
	NonZero(wanted, want)
	for name, run := range map[string]func(dst []float32){
		"all":   func(dst []float32) { m.Apply(dst, in, nil, scratchFor(m)) },
		"some":  func(dst []float32) { m.Apply(dst, in, want, scratchFor(m)) },
		"sweep": func(dst []float32) { m.sweep.multiply(dst[:m.outs], in, wanted) },
		"pull":  func(dst []float32) { m.pull.multiply(dst[:m.outs], in, wanted) },
		"push":  func(dst []float32) { m.push.multiply(dst[:m.outs], in, live) },
	} {
		dst := slices.Repeat([]float32{float32(math.Inf(1))}, m.outs+1)
		run(dst)
		for i, x := range exact {
			got := float64(dst[i])
			if math.IsInf(got, 0) || math.IsNaN(got) || (name == "all" || want[i] != 0) && !near(got, x) {
				t.Fatalf("%s, %d by %d: output %d is %g, want %g", name, m.outs, m.ins, i, got, x)
			}
		}
		if !math.IsInf(float64(dst[m.outs]), 1) {
			t.Fatalf("%s wrote past the end", name)
		}
	}
}

func TestProducts(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	all := append(slices.Clone(shapes), shape{name: "empty"}, shape{"largest", maxSide, maxSide, 1, 2, 8, 0.9})
	for range 100 {
		all = append(all, shape{"random", 1 + r.IntN(150), 1 + r.IntN(150), r.IntN(5), 1 + r.IntN(20), 1 + r.IntN(12), r.Float64()})
	}
	for _, s := range all {
		cells := s.cells(r)
		m := NewMatrix(s.outs, s.ins, cells)
		for _, share := range [][2]float64{{1, 1}, {0.03, 1}, {1, 0.03}, {0.3, 0.3}, {0, 0}} {
			checkProduct(t, m, cells, randomVector(r, m.ins, share[0]), randomVector(r, m.outs, share[1]))
		}
	}
}

func TestSparseMatrixStaysSmall(t *testing.T) {
	s := shapes[len(shapes)-1]
	cells := s.cells(rand.New(rand.NewPCG(6, 6)))
	m := NewMatrix(s.outs, s.ins, cells)
	if n := len(m.sweep.values) + len(m.push.values) + len(m.pull.values); n > 3*len(cells) {
		t.Errorf("three forms of %d cells hold %d values", len(cells), n)
	}
}

func TestApplyDoesNotAllocate(t *testing.T) {
	r, s := rand.New(rand.NewPCG(7, 7)), shapes[1]
	m := NewMatrix(s.outs, s.ins, s.cells(r))
	dst, in, scratch := Make(s.outs), randomVector(r, s.ins, 0.1), scratchFor(m)
	if n := testing.AllocsPerRun(5, func() { m.Apply(dst, in, in, scratch) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

// benchmarkCycle multiplies by eight matrices and many masks in turn, so that
// neither the first-level cache nor the branch predictor holds them.
func benchmarkCycle(b *testing.B, s shape, share float64, run func(m *Matrix, dst, in []float32, turn int)) {
	r := rand.New(rand.NewPCG(8, 8))
	var matrices [8]*Matrix
	var ins [7][]float32
	for i := range matrices {
		matrices[i] = NewMatrix(s.outs, s.ins, s.cells(r))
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
		all := func(m *Matrix, dst, in []float32, _ int) { m.Apply(dst, in, nil, scratch) }
		some := func(m *Matrix, dst, in []float32, turn int) { m.Apply(dst, in, few[turn%251:], scratch) }
		b.Run(s.name+"/dense", func(b *testing.B) { benchmarkCycle(b, s, 1, all) })
		b.Run(s.name+"/fewInputs", func(b *testing.B) { benchmarkCycle(b, s, 0.05, all) })
		b.Run(s.name+"/fewOutputs", func(b *testing.B) { benchmarkCycle(b, s, 1, some) })
	}
}

// BenchmarkForm reports what layoutCosts predicts beside the time taken.
func BenchmarkForm(b *testing.B) {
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
				var f *form
				visited := []float64{1, share, share}[which]
				benchmarkCycle(b, s, 1, func(m *Matrix, dst, in []float32, turn int) {
					var mask []uint64
					f = [...]*form{&m.sweep, &m.push, &m.pull}[which]
					if which > 0 {
						mask = masks[turn%len(masks)][:maskWords(f.lines())]
					}
					f.multiply(dst, in, mask)
				})
				b.ReportMetric(visited*float64(f.cost(f.lines())), "predicted")
				b.ReportMetric(visited*float64(f.lines()), "lines")
				b.ReportMetric(visited*float64(f.entries()), "entries")
				b.ReportMetric(float64(f.layout), "layout")
			})
		}
	}
}

func BenchmarkNewMatrix(b *testing.B) {
	for _, s := range shapes {
		cells := s.cells(rand.New(rand.NewPCG(11, 11)))
		b.Run(s.name, func(b *testing.B) {
			for b.Loop() {
				NewMatrix(s.outs, s.ins, cells)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(cells)), "ns/cell")
		})
	}
}
