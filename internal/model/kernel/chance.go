package kernel

import (
	"math"
	"slices"

	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/inplace"
)

// Sure is the hazard of what is certain. It outweighs any discount.
const Sure = 1e12

// nearlyOne is the chance from which rounding cannot tell it from 1.
const nearlyOne = 1 - 1e-6

// Clamp sets dst = min(1, s*a).
func Clamp(dst, a []float32, s float64) {
	check(len(dst), len(a))
	clamp(dst, a, float32(min(s, math.MaxFloat32)))
}

// Hazard sets dst = -log(1-a), which adds up over independent trials, for chances from 0 to 1.
func Hazard(dst, a []float32) {
	check(len(dst), len(a))
	hazard(dst, a)
}

// Chance is the inverse of Hazard: it sets dst = 1-exp(-a).
func Chance(dst, a []float32) {
	check(len(dst), len(a))
	chance(dst, a)
}

// Mixture has, for each element of a vector, a number of items in each of some classes.
type Mixture struct {
	panels  form
	inverse []float32 // 1 over each element's items
	used    int
}

// Used returns a number of classes past which there are no items.
func (x *Mixture) Used() int { return x.used }

// NewMixture returns the mixture of counts by element and class.
func NewMixture(m *cells.Matrix, classes int) *Mixture {
	x := &Mixture{inverse: Make(len(m.Ends))}
	for i := range m.Ends {
		items := 0.0
		for _, c := range m.Row(i) {
			items += float64(c.Count)
		}
		x.inverse[i] = float32(1 / max(1, items))
	}
	strips := stripsOf(m.Transpose(classes), MaxCount) // always float32, so one routine serves
	x.panels = panelsOf(&strips, len(x.inverse)/blockLen, 1, MaxCount)
	x.used = int(slices.Max(append([]uint16{0}, x.panels.Index...))) + 1
	return x
}

// Arrays lists the mixture to a codec. One that is read must then pass Holds.
func (x *Mixture) Arrays(c *inplace.Codec) {
	c.Int(&x.used)
	x.panels.arrays(c)
	inplace.Array(c, &x.inverse)
}

// Holds reports whether a mixture that was read is a valid one of the given shape.
func (x *Mixture) Holds(elements, classes int) bool {
	return IsVector(x.inverse, elements, 1) && x.panels.Counts.shift == 2 && x.panels.holds(len(x.inverse)/blockLen, 1, blockLen, x.used) && x.used <= classes
}

// Chances sets dst to the mean, over each element's items, of the chance that comes of
// the element's hazard times the trials of the item's class. Dst may be hazards.
func (x *Mixture) Chances(dst, hazards, trials []float32) {
	check(len(x.inverse), min(len(dst), len(hazards)))
	dst, trials = dst[:len(x.inverse)], trials[:x.used]
	mixChances(&x.panels, dst, hazards, trials)
	mul(dst, dst, x.inverse)
}

func clampPortable(dst, a []float32, s float32) {
	for i, x := range a[:len(dst)] {
		dst[i] = min(1, s*x)
	}
}

func hazardPortable(dst, a []float32) {
	for i, p := range a[:len(dst)] {
		dst[i] = Sure
		if p <= nearlyOne {
			dst[i] = float32(-math.Log1p(-float64(p)))
		}
	}
}

func chanceOf(hazard float32) float32 { return float32(-math.Expm1(-float64(hazard))) }

func chancePortable(dst, a []float32) {
	for i, h := range a[:len(dst)] {
		dst[i] = chanceOf(h)
	}
}

func mixChancesPortable(f *form, dst, hazards, trials []float32) {
	counts := inplace.View[float32](f.Counts.data)
	for i, h := range hazards[:len(dst)] {
		dst[i] = 0
		for k := int(f.starts[i/blockLen]); k < int(f.starts[i/blockLen+1]) && h != 0; k++ {
			if n := counts[k*blockLen+i%blockLen]; n != 0 {
				dst[i] += n * chanceOf(h*trials[f.Index[k]])
			}
		}
	}
}
