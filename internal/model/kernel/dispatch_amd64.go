//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// useAVX2 is read by the assembly too: without it, each vector routine jumps
// to its portable twin, which saves a layer of Go calls on the fast path.
var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasPOPCNT

//go:noescape
func mul(dst, a, b []float32)

//go:noescape
func scale(dst, a []float32, s float32)

//go:noescape
func addScaled(dst, a []float32, s float32)

//go:noescape
func mulAdd(dst, a, b []float32)

//go:noescape
func diff(dst, hi, lo []float32)

//go:noescape
func dot(a, b []float32) float64

//go:noescape
func dot3(a, b, c []float32) float64

//go:noescape
func absSum(a []float32) float64

//go:noescape
func largest(a []float32) float32

//go:noescape
func sumGroups(dst, a []float32, width int)

//go:noescape
func nonZero(mask []uint64, a []float32) int

//go:noescape
func maskRange(mask []uint64, codes []uint16, lo, span uint16)

//go:noescape
func maskAnd(dst, a []uint64)

//go:noescape
func addDiff(dst []float32, hi, lo []byte, shift int, w float32)

//go:noescape
func mulDiff(dst, a, b, extra []float32, hi, lo []byte, shift int)

//go:noescape
func clamp(dst, a []float32, s float32)

//go:noescape
func hazard(dst, a []float32)

//go:noescape
func chance(dst, a []float32)

//go:noescape
func mixChances(f *form, dst, hazards, trials []float32)

//go:noescape
func pushBatch(c *Cells, dst, in, weights []float32, starts []uint32)

//go:noescape
func sumBatch(sums *[Batch]float32, a, b, weights []float32, stride int)

//go:noescape
func mulRows(dst, a, b []float32, hi, lo []byte, shift int)
