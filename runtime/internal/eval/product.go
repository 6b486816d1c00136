package eval

import (
	"github.com/glue-cardest/glue/internal/model/kernel"
)

const (
	// maxBound keeps two vectors and the regions' sizes, multiplied, inside a float32.
	maxBound = 1 << 40
	// maxSteps is how many factors may shrink a vector before it is scaled back
	// up, clear of the subnormal numbers.
	maxSteps = 8
)

// product is a number for each region of a node: data times scale.
type product struct {
	data  []float32
	scale float64
	bound float32 // no element of data is greater
	steps uint8   // factors since it was last scaled
	state state
}

// state says whose memory a product's data is.
type state uint8

const (
	unit     state = iota // all ones
	borrowed              // a vector that must not change
	owned
)

func start(width int) product { return product{data: kernel.Ones(width), scale: 1, bound: 1} }

func (v *product) at(region int) float64 { return float64(v.data[region]) * v.scale }

// stack hands out vectors, and takes back all since a mark at once.
type stack struct {
	memory []float32
	top    int
}

func (s *stack) take(width int) []float32 {
	if s.top+width > len(s.memory) {
		// Vectors in use stay in the old memory, and this much is enough from now on.
		s.memory = kernel.Make(2 * (s.top + width))
	}
	s.top += width
	return s.memory[s.top-width : s.top : s.top]
}

// rewrite returns where a product's next data goes and its present data, which may be the same.
func (s *stack) rewrite(v *product) (dst, src []float32) {
	src = v.data
	if v.state != owned {
		v.data, v.state = s.take(len(src)), owned
	}
	v.steps++
	return v.data, src
}

// multiply multiplies v by a vector whose elements are at most bound.
func (s *stack) multiply(v *product, by []float32, bound float32) {
	if v.state == unit {
		v.data, v.state = by[:len(v.data)], borrowed
	} else {
		dst, src := s.rewrite(v)
		kernel.Mul(dst, src, by)
	}
	v.bound *= bound
	s.keepInRange(v)
}

// combine multiplies v by another product of the same node.
func (s *stack) combine(v, by *product) {
	by.scale *= v.scale
	if v.state == unit {
		*v = *by
		return
	}
	v.scale, v.steps = by.scale, v.steps+by.steps
	s.multiply(v, by.data, by.bound)
}

func (s *stack) keepInRange(v *product) {
	if v.bound > maxBound || v.steps > maxSteps {
		s.normalize(v)
	}
}

// normalize moves the size of a product's greatest element into its scale.
func (s *stack) normalize(v *product) {
	const least = 1.0 / (1 << 60) / (1 << 60) // its inverse is still a float32
	if top := kernel.Max(v.data); top > 0 {
		inverse := 1 / max(top, least)
		dst, src := s.rewrite(v)
		kernel.Scale(dst, src, inverse)
		v.scale = min(v.scale/float64(inverse), maxRows)
	}
	v.bound, v.steps = 1, 0
}

// resize moves a product between a table and the hub that it owns, whose further regions get zero.
func (s *stack) resize(v *product, width int) {
	was := len(v.data)
	switch {
	case width <= was || v.state == unit:
		v.data = v.data[:width]
	case v.state == owned && width <= cap(v.data):
		v.data = v.data[:width]
		clear(v.data[was:])
	default:
		data := s.take(width)
		clear(data[copy(data, v.data):])
		v.data, v.state = data, owned
	}
}
