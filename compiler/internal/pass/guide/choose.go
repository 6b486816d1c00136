package guide

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/divide"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/rdc"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/split"
	"github.com/glue-cardest/glue/schema"
)

// maxFeatures bounds the features of a division; the time to learn it grows with their square.
const maxFeatures = 58

// The worth of a unit of variance in each kind of feature. Ranks vary by 1/12 and
// log fanouts by about 1. They were tuned on generated queries over four data sets together.
const (
	attributeWorth = 12
	neighbourWorth = 4
	fanoutWorth    = 1.0
	siblingWorth   = 0.8 // the fanout of another table at the same hub
	farWorth       = 0.5 // a fanout over two joins
	sideWorth      = 0.4
	closureWorth   = 2
	// usedWorth multiplies the worth of a column that the workload filters on.
	usedWorth = 3
)

// scored is a candidate feature.
type scored struct {
	*feature.Feature
	source   string // the table or the path that it describes
	basis    *rdc.Basis
	variance float64
}

// Features returns the features to divide a unit by, weighted by how much they
// depend on the others. With all, none is left out.
func (g *Guide) Features(u *feature.Unit, weights []float32, all bool) []*feature.Feature {
	features := slices.Concat(g.attributes(u), g.fanouts(u), g.neighbours(u))
	for _, c := range g.cuts(u) {
		if len(g.Side(c.node, c.in.Table)) > 1 {
			features = append(features, c.feature())
		}
	}
	if u.Table >= 0 {
		for _, shape := range g.Closing[u.Table] {
			features = append(features, &feature.Feature{Kind: fbs.FeatureKindClosure, Subject: uint32(shape)})
		}
	}
	candidates := g.score(u, features, divide.Draw(u.Size, weights, scoredRows))
	g.weigh(u, candidates)
	if !all {
		candidates = slices.DeleteFunc(candidates, func(c scored) bool { return c.variance == 0 })
		slices.SortStableFunc(candidates, func(a, b scored) int { return cmp.Compare(b.priority(), a.priority()) })
		candidates = candidates[:min(len(candidates), maxFeatures)]
	}
	features = features[:0]
	for _, c := range candidates {
		features = append(features, c.Feature)
	}
	return features
}

func (c scored) priority() float64 {
	if c.Kind == fbs.FeatureKindFrequency {
		return 0.1 // it is only there to split on
	}
	return float64(c.Weight) * c.variance
}

func (g *Guide) score(u *feature.Unit, features []*feature.Feature, s *divide.Sample) (candidates []scored) {
	for i, f := range features {
		target := g.targets(u, f, s)[0]
		mean, square := 0.0, 0.0
		for item, v := range target {
			mean += float64(s.Weights[item]) * float64(v-target[0])
			square += float64(s.Weights[item]) * float64(v-target[0]) * float64(v-target[0])
		}
		source := fmt.Sprint(f.Kind == fbs.FeatureKindNeighbour, f.Path)
		candidates = append(candidates, scored{f, source, rdc.NewBasis(target, g.Seed+uint64(i)), max(0, square-mean*mean)})
	}
	return candidates
}

// weigh sets each candidate's weight. A column matters as far as it depends on
// something that a query can combine it with; a fanout always does, in a self-join.
func (g *Guide) weigh(u *feature.Unit, candidates []scored) {
	dependence, members := make([]float64, len(candidates)), map[string]float64{}
	for i, a := range candidates {
		if a.Kind == fbs.FeatureKindAttribute || a.Kind == fbs.FeatureKindNeighbour {
			members[a.source]++
		}
		for j, b := range candidates[:i] {
			together := a.source == b.source && (a.Kind == fbs.FeatureKindNeighbour || a.Subject == b.Subject)
			if !together {
				score := rdc.Score(a.basis, b.basis)
				dependence[i], dependence[j] = max(dependence[i], score), max(dependence[j], score)
			}
		}
	}
	far := 0.0
	for _, c := range candidates {
		if c.Kind == fbs.FeatureKindFanout && len(c.Path) > 2 {
			far++
		}
	}
	for i, c := range candidates {
		column := dependence[i] * dependence[i] / math.Sqrt(max(1, members[c.source]))
		var weight float64
		switch c.Kind {
		case fbs.FeatureKindAttribute:
			weight = attributeWorth * column * g.interest(u.Table, c.Subject)
		case fbs.FeatureKindNeighbour:
			weight = neighbourWorth * column * g.interest(g.Links[c.Path[len(c.Path)-1]].Table, c.Subject)
		case fbs.FeatureKindFanout:
			weight = fanoutWorth
			if len(c.Path) > 2 {
				weight = farWorth / math.Sqrt(far)
			} else if len(c.Path) == 2 && !(route{g.Links[c.Path[0]], g.Links[c.Path[1]]}).isDirect() {
				weight = siblingWorth / math.Sqrt(float64(len(g.Links[c.Path[0]].Domain.Links)-1))
			}
		case fbs.FeatureKindSide:
			weight = sideWorth * (0.5 + g.Forest[c.Subject].Dependence)
		case fbs.FeatureKindClosure:
			weight = closureWorth
		case fbs.FeatureKindFrequency:
		}
		c.Weight = brief(weight)
	}
}

func (g *Guide) interest(table int, column uint32) float64 {
	if table >= 0 && g.Used[table][column] {
		return usedWorth
	}
	return 1
}

// brief rounds a weight to eight bits, which hides the rounding of RDC and compresses well.
func brief(weight float64) float32 {
	return math.Float32frombits(math.Float32bits(float32(weight)) &^ (1<<16 - 1))
}

// Sample returns the sample that a unit's division is learned on.
func (g *Guide) Sample(u *feature.Unit, features []*feature.Feature, weights []float32, size int) *divide.Sample {
	s := divide.Draw(u.Size, weights, size)
	for _, f := range features {
		targets := g.targets(u, f, s)
		for _, target := range targets {
			if f.Weight > 0 {
				s.AddTarget(target, f.Weight/float32(len(targets)))
			}
		}
	}
	return s
}

// targets adds a feature to a sample, and returns the numbers that stand for it:
// logarithms of counts, places of ordered values, and two scatterings of a text.
func (g *Guide) targets(u *feature.Unit, f *feature.Feature, s *divide.Sample) [][]float32 {
	codes := s.AddFeature(g.Values(u, f))
	first := make([]float32, len(codes))
	switch f.Kind {
	case fbs.FeatureKindAttribute:
		column := u.Columns(g.Graph)[f.Subject]
		if column.Type != schema.Text {
			return [][]float32{s.Quantiles()}
		}
		second := make([]float32, len(codes))
		for i, code := range codes {
			if code > 0 {
				first[i], second[i] = feature.Scatter(column.Text(int(code-1)), 0), feature.Scatter(column.Text(int(code-1)), 1)
			}
		}
		return [][]float32{first, second}
	case fbs.FeatureKindNeighbour, fbs.FeatureKindClosure:
		fillShares(first, codes)
	default:
		fillCounts(first, codes, s.Weights)
	}
	return [][]float32{first}
}

// rarity is how far zero is set below the other counts, for each factor of e by which they are rare.
const rarity = 0.3

// fillCounts decodes the logarithms of counts. Where few items join at all, a
// region that mixes them with the rest misjudges the join by as much as they are rare.
func fillCounts(logs []float32, codes []uint32, weights []float32) {
	joined := 0.0
	for i, code := range codes {
		logs[i] = feature.LogCount(code)
		if code > 0 {
			joined += float64(weights[i])
		}
	}
	zero := float32(rarity * math.Log(min(max(joined, 0.01), 1)))
	for i, code := range codes {
		if code == 0 {
			logs[i] = zero
		}
	}
}

// fillShares decodes shares, and gives an item without one the mean of the others.
func fillShares(shares []float32, codes []uint32) {
	sum, known := 0.0, 0.0
	for i, code := range codes {
		var ok bool
		shares[i], ok = split.Share(code)
		if ok {
			sum, known = sum+float64(shares[i]), known+1
		}
	}
	for i, code := range codes {
		if code == 0 {
			shares[i] = float32(sum / max(1, known))
		}
	}
}
