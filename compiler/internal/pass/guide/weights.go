package guide

import (
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
)

// The parts of an item's weight. Each is spread over the items as a kind of query meets them.
const (
	alonePart = 1.5  // the table by itself
	pairPart  = 1.5  // one join
	farPart   = 0.75 // two joins in a chain
	starPart  = 0.5  // two joins at one hub
	treePart  = 0.5  // the nodes of the decomposition tree
)

// mixture adds up distributions over a unit's items.
type mixture []float32

// add adds the distribution that is in proportion to a function, with the given total.
func (m mixture) add(total float64, of func(item uint32) float32) {
	sum := 0.0
	for item := range m {
		sum += float64(of(uint32(item)))
	}
	if sum == 0 {
		return
	}
	for item := range m {
		m[item] += float32(total / sum * float64(of(uint32(item))))
	}
}

// Weights returns how much each item of a unit matters: its share of the joins that it is in.
func (g *Guide) Weights(u *feature.Unit) []float32 {
	weights, pairs := mixture(make([]float32, u.Size)), mixture(make([]float32, u.Size))
	weights.add(alonePart, func(uint32) float32 { return 1 })
	var near, far []*feature.Feature
	for _, f := range g.fanouts(u) {
		if len(f.Path) > 2 {
			far = append(far, f)
		} else {
			near = append(near, f)
		}
	}
	for _, f := range near {
		values := g.Values(u, f)
		pairs.add(1, func(item uint32) float32 { return feature.Count(values.At(item)) })
	}
	weights.add(pairPart, func(item uint32) float32 { return pairs[item] })
	weights.add(starPart, func(item uint32) float32 { return pairs[item] * pairs[item] })
	for _, f := range far {
		values := g.Values(u, f)
		weights.add(farPart/float64(len(far)), func(item uint32) float32 { return feature.Count(values.At(item)) })
	}
	cuts := g.cuts(u)
	for _, c := range cuts {
		own, other := g.Joined(u.Table, g.Side(c.node, u.Table)), g.Values(u, c.feature())
		weights.add(treePart/float64(len(cuts)), func(item uint32) float32 {
			if own == nil {
				return max(1, feature.Count(other.At(item)))
			}
			return max(1, feature.Count(other.At(item))) * own[item]
		})
	}
	return weights
}
