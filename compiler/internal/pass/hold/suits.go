package hold

import (
	"math"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

const (
	// maxScatter is by how much the share of the fanouts' variance that lies within regions may grow.
	maxScatter = 0.1
	// maxCorrelation is by how much the correlation within regions, between a table and its hub's
	// owner, may grow. One within errorsOfChance standard errors of none counts as none.
	maxCorrelation, errorsOfChance = 0.05, 4
	// testedRows bounds the rows of a table that it is measured on, and the keys of a hub for which a build measures it.
	testedRows = 1 << 18
	// maxTested bounds the columns of each side that are tested.
	maxTested = 64
)

// Side is a table's key in a hub, and those of its columns that a division may read.
type Side struct {
	Key     *dataset.Column
	Columns []*dataset.Column
}

// Suits reports whether the hub still serves a table whose rows have changed, given its link as it was: the
// table brings no new key, and within regions its fanouts scatter little more, nor does it depend more on the owner.
func (h *Hub) Suits(table, owner Side, was *fbs.LinkT) bool {
	keyOf, ownerKeyOf := h.number(table.Key), h.number(owner.Key)
	before, err := cells.Decode(was.Classes, len(h.Sizes), coding.FanoutClasses)
	if keyOf == nil || ownerKeyOf == nil || err != nil {
		return false
	}
	classes := make([]uint16, len(h.Of))
	for key, rows := range h.fanouts(keyOf) {
		classes[key] = uint16(coding.FanoutClass(uint32(rows)))
	}
	if scatter(cells.Tally(h.Of, len(h.Sizes), classes, coding.FanoutClasses)) > scatter(before)+maxScatter {
		return false
	}
	owned := h.fanouts(ownerKeyOf)
	return h.correlation(table, keyOf, owned, h.means(owner, ownerKeyOf, owned)) <= float64(was.Leftover)/math.MaxUint8+maxCorrelation
}

// Leftovers sets that field in the frozen links of a domain that has just been divided, if it could be held.
func Leftovers(d *keys.Domain, hub count.Regions, side func(*keys.Link) Side, links []*fbs.LinkT) {
	if d.Owner == nil || len(d.Parts) > 1 || d.Keys > testedRows {
		return
	}
	h := &Hub{Regions: hub}
	owned := h.fanouts(d.Owner.KeyOf)
	theirs := h.means(side(d.Owner), d.Owner.KeyOf, owned)
	for _, l := range d.Links {
		if l != d.Owner {
			links[l.Index].Leftover = byte(math.Round(math.MaxUint8 * min(1, h.correlation(side(l), l.KeyOf, owned, theirs))))
		}
	}
}

// correlation returns the strongest within regions, of a table's fanouts or columns with the owner's columns.
func (h *Hub) correlation(table Side, keyOf []uint32, owned []float64, theirs []residual) (most float64) {
	keyOf = keyOf[:min(len(keyOf), testedRows)]
	fanouts, logs := h.fanouts(keyOf), make([]float64, len(h.Of))
	for key, rows := range fanouts {
		if rows > 0 {
			logs[key] = math.Log1p(rows)
		}
	}
	for _, a := range append(h.means(table, keyOf, fanouts), h.residual(logs, owned)) {
		for _, b := range theirs {
			most = max(most, a.correlation(b))
		}
	}
	return most
}

// number returns each row's key, or nil if the hub lacks one.
func (h *Hub) number(c *dataset.Column) []uint32 {
	if all := dataset.Union(&h.Keys, &c.Dictionary); all.Len() > h.Keys.Len() {
		return nil
	}
	return append([]uint32{}, c.CodesIn(&h.Keys)...)
}

func (h *Hub) fanouts(keyOf []uint32) []float64 {
	rows := make([]float64, len(h.Of))
	for _, key := range keyOf {
		rows[key]++
	}
	rows[0] = 0
	return rows
}

// moments is a weighted count, sum and sum of squares.
type moments struct{ n, sum, squares float64 }

func (m *moments) add(weight, x float64) {
	m.n, m.sum, m.squares = m.n+weight, m.sum+weight*x, m.squares+weight*x*x
}

func (m *moments) mean() float64 { return m.sum / max(m.n, 1e-30) }

// spread is the sum of squares about the mean.
func (m *moments) spread() float64 { return max(0, m.squares-m.sum*m.mean()) }

// scatter returns the share of the log fanouts' variance that is within regions, given
// keys by region and class. Half of a key's weight is by its rows, as a join meets it.
func scatter(classes *cells.Matrix) float64 {
	regions := len(classes.Ends) - 1 // the last is NULL
	var fanout, all moments
	for _, c := range classes.Rows(0, regions) {
		fanout.add(float64(c.Count), coding.ClassMiddle(c.Column))
	}
	within := 0.0
	for r := range regions {
		var own moments
		for _, c := range classes.Row(r) {
			rows := coding.ClassMiddle(c.Column)
			weight := float64(c.Count) * (1 + rows/max(fanout.mean(), 1e-30))
			own.add(weight, math.Log1p(rows))
			all.add(weight, math.Log1p(rows))
		}
		within += own.spread()
	}
	return within / max(all.spread(), 1e-6*all.n, 1e-30)
}

// residual is a number for each key, less its region's mean.
type residual struct {
	values          []float32 // 0 for a key without one
	keys            float64   // that have one
	within, overall float64   // its variance about the regions' means, and about its own
}

// residual centres the values of the keys that have rows.
func (h *Hub) residual(values, rows []float64) residual {
	var all moments
	regions := make([]moments, len(h.Sizes))
	for key, v := range values {
		if rows[key] > 0 {
			all.add(1, v)
			regions[h.Of[key]].add(1, v)
		}
	}
	r := residual{values: kernel.Make(len(values)), keys: all.n, overall: all.spread() / max(1, all.n)}
	for key, v := range values {
		if rows[key] > 0 {
			r.values[key] = float32(v - regions[h.Of[key]].mean())
		}
	}
	r.within = kernel.Dot(r.values, r.values) / max(1, all.n)
	return r
}

// means returns, for each of a side's columns, the residual of its mean rank over each key's rows.
func (h *Hub) means(s Side, keyOf []uint32, rows []float64) (out []residual) {
	for _, c := range s.Columns[:min(len(s.Columns), maxTested)] {
		ranks, means := feature.Ranks(c), make([]float64, len(rows))
		for row, key := range keyOf {
			means[key] += float64(ranks[c.Codes[row]]) / max(1, rows[key])
		}
		out = append(out, h.residual(means, rows))
	}
	return out
}

// correlation returns the covariance within regions over the overall deviations, or 0 if it may be chance.
func (a residual) correlation(b residual) float64 {
	const tiny = 1e-9 // a variance that is only rounding
	n := max(1, min(a.keys, b.keys))
	covariance := math.Abs(kernel.Dot(a.values, b.values)) / n
	if min(a.overall, b.overall) < tiny || covariance <= errorsOfChance*math.Sqrt(a.within*b.within/n) {
		return 0
	}
	return covariance / math.Sqrt(a.overall*b.overall)
}
