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
func mulDiff(dst, a, hi, lo []float32)

//go:noescape
func mulRange(dst, a, lo0, lo1, hi0, hi1 []float32, wlo, whi float32)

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
