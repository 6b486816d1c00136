package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/glue-cardest/glue/internal/format/cells"
)

// randomVector has the given share of non-zero elements, and is not aligned.
func randomVector(r *rand.Rand, n int, share float64) []float32 {
	v := make([]float32, n+1)[1:]
	for i := range v {
		if r.Float64() < share {
			v[i] = 0.01 + r.Float32()
		}
	}
	return v
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-5*(1+math.Abs(want)) }

type operands = [5][]float32

// vectorOps pairs each kernel with its portable twin. A reduction puts its
// result in d[0].
var vectorOps = []struct {
	name           string
	fast, portable func(d []float32, v *operands)
}{
	{"Mul", func(d []float32, v *operands) { Mul(d, v[0], v[1]) },
		func(d []float32, v *operands) { mulPortable(d, v[0], v[1]) }},
	{"Scale", func(d []float32, v *operands) { Scale(d, v[0], 3) },
		func(d []float32, v *operands) { scalePortable(d, v[0], 3) }},
	{"AddScaled", func(d []float32, v *operands) { AddScaled(d, v[0], 3) },
		func(d []float32, v *operands) { addScaledPortable(d, v[0], 3) }},
	{"MulAdd", func(d []float32, v *operands) { MulAdd(d, v[0], v[1]) },
		func(d []float32, v *operands) { mulAddPortable(d, v[0], v[1]) }},
	{"Diff", func(d []float32, v *operands) { Diff(d, v[0], v[1]) },
		func(d []float32, v *operands) { diffPortable(d, v[0], v[1]) }},
	{"Dot", func(d []float32, v *operands) { d[0] = float32(Dot(d, v[0])) },
		func(d []float32, v *operands) { d[0] = float32(dotPortable(d, v[0])) }},
	{"Dot3", func(d []float32, v *operands) { d[0] = float32(Dot3(d, v[0], v[1])) },
		func(d []float32, v *operands) { d[0] = float32(dot3Portable(d, v[0], v[1])) }},
	{"AbsSum", func(d []float32, v *operands) { Diff(d, d, v[0]); d[0] = float32(AbsSum(d)) },
		func(d []float32, v *operands) { diffPortable(d, d, v[0]); d[0] = float32(absSumPortable(d)) }},
	{"Max", func(d []float32, _ *operands) { d[0] = Max(d) },
		func(d []float32, _ *operands) { d[0] = largestPortable(d) }},
}

var testLengths = []int{16, 32, 48, 64, 80, 112, 256, 4096}

func randomOperands(r *rand.Rand, n int) *operands {
	var v operands
	for i := range v {
		v[i] = randomVector(r, n, 0.8)
	}
	return &v
}

func requireNear(t *testing.T, name string, got, want []float32) {
	t.Helper()
	for i := range want {
		if !near(float64(got[i]), float64(want[i])) {
			t.Fatalf("%s: element %d of %d is %g, want %g", name, i, len(want), got[i], want[i])
		}
	}
}

func TestPathsAgree(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, op := range vectorOps {
		for _, n := range testLengths {
			// The elements past n catch a write beyond the end.
			v, got := randomOperands(r, n+Lanes), randomVector(r, n+Lanes, 1)
			want := slices.Clone(got)
			op.fast(got[:n], v)
			op.portable(want[:n], v)
			requireNear(t, op.name, got, want)

			want = slices.Clone(v[0])
			op.portable(want[:n], v)
			op.fast(v[0][:n], v)
			requireNear(t, op.name+" in place", v[0], want)

			if allocs := testing.AllocsPerRun(1, func() { op.fast(got[:n], v) }); allocs != 0 {
				t.Errorf("%s allocates", op.name)
			}
		}
	}
}

func TestKnownValues(t *testing.T) {
	// With operands 2, 3, 5, 7, 11 and dst 1 in each of sixteen lanes.
	want := map[string]float32{
		"Mul": 6, "Scale": 6, "AddScaled": 7, "MulAdd": 7, "Diff": -1, "Dot": 32, "Dot3": 96, "AbsSum": 16, "Max": 1,
	}
	fill := func(x float32) []float32 { return slices.Repeat([]float32{x}, Lanes) }
	for _, op := range vectorOps {
		dst := fill(1)
		op.fast(dst, &operands{fill(2), fill(3), fill(5), fill(7), fill(11)})
		requireNear(t, op.name, dst, []float32{want[op.name]})
	}
	Mul(nil, nil, nil)
	SumGroups(nil, nil, 4)
	if Dot(nil, nil) != 0 || Max(nil) != 0 || NonZero(nil, nil) != 0 {
		t.Error("an empty vector does not reduce to 0")
	}
}

func TestSumGroups(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, width := range []int{2, 4, 8, 16} {
		for _, n := range testLengths {
			a, want := randomVector(r, n*width, 0.8), make([]float32, n)
			for i, x := range a {
				want[i/width] += x
			}
			portable := make([]float32, n)
			sumGroupsPortable(portable, a, width)
			requireNear(t, fmt.Sprint("portable, width ", width), portable, want)
			SumGroups(a[:n], a, width)
			requireNear(t, fmt.Sprint("width ", width), a, want)
		}
	}
}

func TestNonZero(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, n := range testLengths {
		a := randomVector(r, n, 0.4)
		a[1], a[2] = float32(math.Copysign(0, -1)), -math.SmallestNonzeroFloat32
		want, count := append(make([]uint64, maskWords(n)), math.MaxUint64), 0
		for i, x := range a {
			if x != 0 {
				want[i/64] |= 1 << (i % 64)
				count++
			}
		}
		for _, scan := range []func([]uint64, []float32) int{NonZero, nonZeroPortable} {
			got := slices.Repeat([]uint64{math.MaxUint64}, len(want))
			if c := scan(got, a); c != count || !slices.Equal(got, want) {
				t.Errorf("length %d: got %d %x, want %d %x", n, c, got, count, want)
			}
		}
	}
}

func TestMasks(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	edges := []uint16{0, 1, 2, 255, 256, 32767, 32768, 65534, 65535}
	pick := func() uint16 { return edges[r.IntN(len(edges))] }
	for round := range 300 {
		words, lo, hi := round%11, pick(), pick()
		got, other, codes := make([]uint64, words), make([]uint64, words), make([]uint16, 64*words)
		for w := range got {
			got[w], other[w] = r.Uint64()&r.Uint64(), r.Uint64()|r.Uint64()
		}
		want := slices.Clone(got)
		for i := range codes {
			codes[i] = pick()
			if lo <= codes[i] && codes[i] <= hi {
				want[i/64] |= 1 << (i % 64)
			}
		}
		for w := range want {
			want[w] &= other[w]
		}
		portable := slices.Clone(got)
		if lo <= hi {
			maskRangePortable(portable, codes, lo, hi-lo)
		}
		maskAndPortable(portable, other)
		MaskRange(got, codes, lo, hi)
		MaskAnd(got, other)
		if !slices.Equal(got, want) || !slices.Equal(portable, want) {
			t.Fatalf("range %d to %d: got %x, portable %x, want %x", lo, hi, got, portable, want)
		}
	}
}

func TestMake(t *testing.T) {
	for n := range 3000 {
		v := Make(n)
		if len(v) < max(n, 1) || len(v) > n+Lanes || len(v)%Lanes != 0 || uintptr(unsafe.Pointer(&v[0]))%64 != 0 {
			t.Fatalf("Make(%d) has %d elements at %p", n, len(v), v)
		}
	}
}

func TestMisusePanics(t *testing.T) {
	long, mask := Make(128), make([]uint64, 8)
	short, m := long[:16], &shapes[0].matrix(shapes[0].cells(rand.New(rand.NewPCG(1, 1)), 9)).Rows
	cases := map[string]func(){
		"last operand":   func() { MulDiff(long, long, long, long, MakeCounts(128, 9), MakeCounts(16, 9)) },
		"group width":    func() { SumGroups(short, long, 3) },
		"too few groups": func() { SumGroups(short, long, 16) },
		"short mask":     func() { NonZero(mask[:1], long) },
		"too few codes":  func() { MaskRange(mask, make([]uint16, 64), 0, 1) },
		"short other":    func() { MaskAnd(mask, mask[:1]) },
		"cell outside": func() {
			NewMatrix(&cells.Matrix{Ends: []uint32{1}, Cells: []cells.Cell{{Column: 3}}}, []uint32{1}, []uint32{1, 1, 1})
		},
		"matrix too wide": func() { NewMatrix(&cells.Matrix{}, nil, make([]uint32, MaxWidth+1)) },
		"short output":    func() { m.Apply(short, Make(64), nil, mask) },
		"short input":     func() { m.Apply(Make(64), short, nil, mask) },
		"short want":      func() { m.Apply(Make(64), long, short, mask) },
		"no scratch":      func() { m.Apply(Make(64), long, nil, nil) },
	}
	for _, op := range vectorOps {
		cases[op.name+" ragged"] = func() { op.fast(long[:17], &operands{long, long, long, long, long}) }
		if op.name != "Max" { // it has no second vector
			cases[op.name+" short"] = func() { op.fast(long, &operands{short, long, long, long, long}) }
		}
	}
	for name, call := range cases {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func BenchmarkVector(b *testing.B) {
	for _, op := range vectorOps {
		for _, n := range []int{16, 256, 4096} {
			dst, v := Make(n+8*Lanes), &operands{Make(n), Make(n), Make(n), Make(n), Make(n)}
			b.Run(fmt.Sprintf("%s/%d", op.name, n), func(b *testing.B) {
				// A reduction would wait for its own last result in a single dst.
				for turn := 0; b.Loop(); turn++ {
					op.fast(dst[turn%8*Lanes:][:n], v)
				}
			})
		}
	}
}
